import { type ReactNode, useState } from 'react';
import { TOTALS_COLUMNS } from '../charts/group-columns';
import { GroupTable } from '../charts/GroupTable';
import { NoExchanges } from '../common/NoExchanges';
import { useQuery } from '../state/useQuery';

/** The chosen exchanges by procedure, by client and by server. */
export function Totals(): ReactNode {
  return (
    <div>
      <TotalsBy grouping="procedure" heading="Procedure" firstLimit={16} orElse={<NoExchanges />} />
      <TotalsBy grouping="client" heading="Client" firstLimit={8} />
      <TotalsBy grouping="server" heading="Server" firstLimit={8} />
    </div>
  );
}

interface Props {
  grouping: 'procedure' | 'client' | 'server';
  heading: string;
  firstLimit: number;
  orElse?: ReactNode;
}

function TotalsBy({ grouping, heading, firstLimit, orElse }: Props): ReactNode {
  const [limit, setLimit] = useState(firstLimit);
  const { data } = useQuery((engine) => engine.views.groups(grouping, limit), [grouping, limit]);
  if (!data) return null;
  if (data.groups.length === 0) return orElse;
  return (
    <section aria-label={`Totals by ${grouping}`}>
      <div className="section-head">
        <h2>By {grouping}</h2>
      </div>
      <GroupTable
        heading={heading}
        groups={data.groups}
        columns={TOTALS_COLUMNS}
        onMore={data.more ? () => setLimit(limit * 4) : undefined}
      />
    </section>
  );
}
