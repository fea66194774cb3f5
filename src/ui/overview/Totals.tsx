import { type ReactNode, useState } from 'react';
import { TOTALS_COLUMNS } from '../charts/group-columns';
import { GroupTable } from '../charts/GroupTable';
import { NoExchanges } from '../common/NoExchanges';
import { useQuery } from '../state/useQuery';

const HEADINGS = { procedure: 'Procedure', client: 'Client', server: 'Server' };
const GROUPINGS = Object.keys(HEADINGS) as (keyof typeof HEADINGS)[];

/** The chosen exchanges by procedure, by client and by server. */
export function Totals(): ReactNode {
  const [limits, setLimits] = useState({ procedure: 16, client: 8, server: 8 });
  const { data: tables } = useQuery((engine) => engine.views.totals(limits), [limits]);
  const filled =
    tables &&
    GROUPINGS.map((grouping) => ({ grouping, ...tables[grouping] })).filter(
      ({ groups }) => groups.length > 0,
    );
  return (
    <div>
      {filled?.length === 0 && <NoExchanges />}
      {filled?.map(({ grouping, groups, more }) => (
        <section key={grouping} aria-label={`Totals by ${grouping}`}>
          <div className="section-head">
            <h2>By {grouping}</h2>
          </div>
          <GroupTable
            heading={HEADINGS[grouping]}
            groups={groups}
            columns={TOTALS_COLUMNS}
            onMore={more ? () => setLimits({ ...limits, [grouping]: limits[grouping] * 4 }) : undefined}
          />
        </section>
      ))}
    </div>
  );
}
