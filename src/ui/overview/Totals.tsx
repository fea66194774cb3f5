import type { ReactNode } from 'react';
import { TOTALS_COLUMNS } from '../charts/group-columns';
import { GroupTable } from '../charts/GroupTable';
import { NoExchanges } from '../common/NoExchanges';
import { useQuery } from '../state/useQuery';
import { useViewState } from '../state/view-state';

const TABLES = [
  { id: 'procedure', heading: 'Procedure', field: 'proc' },
  { id: 'client', heading: 'Client', field: 'nfs_client' },
  { id: 'server', heading: 'Server', field: 'file_server' },
];
const FIRST_LIMITS = [16, 8, 8];

/** The chosen exchanges by procedure, by client and by server. */
export function Totals(): ReactNode {
  const [limits, setLimits] = useViewState('totals', FIRST_LIMITS);
  const { data: tables } = useQuery(
    (asker) => Promise.all(TABLES.map(({ field }, at) => asker.groups(field, limits[at]))),
    [limits],
  );
  const isEmpty = tables?.[0].groups.length === 0;
  return (
    <div>
      {isEmpty && <NoExchanges />}
      {!isEmpty &&
        tables?.map(({ groups, more }, at) => (
          <section key={at} aria-label={`Totals by ${TABLES[at].id}`}>
            <div className="section-head">
              <h2>By {TABLES[at].id}</h2>
            </div>
            <GroupTable
              name={`totals ${at}`}
              heading={TABLES[at].heading}
              groups={groups}
              columns={TOTALS_COLUMNS}
              onMore={more ? () => setLimits(limits.with(at, limits[at] * 4)) : undefined}
            />
          </section>
        ))}
    </div>
  );
}
