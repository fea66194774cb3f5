import type { ReactNode } from 'react';
import { countOf } from '../../base/units';
import { WayIn } from '../charts/WayIn';
import { Working } from '../charts/Working';
import { EmptyState } from '../common/EmptyState';
import { NoExchanges } from '../common/NoExchanges';
import { useLasting } from '../common/useLasting';
import { useQuery } from '../state/useQuery';
import { Distribution } from './Distribution';
import { HeatMap } from './HeatMap';
import { LatencyGroups } from './LatencyGroups';
import { SlowestCalls } from './SlowestCalls';
import './latency.css';

export function LatencyView(): ReactNode {
  const { data, loading } = useQuery((engine) => engine.views.distributions('all', 1), []);
  const isStale = useLasting(loading);
  const all = data?.distributions.at(0);
  if (data && !all) return <NoExchanges />;
  if (all?.group.count === 0) {
    return (
      <EmptyState title="There is no latency to measure">
        <p>
          A latency needs a call and its reply, in that order, and no exchange here has both. A capture of one
          direction looks like this, and so does a server that has stopped answering.
        </p>
        <WayIn className="button">List the {countOf(all.group.calls, 'exchange')}</WayIn>
      </EmptyState>
    );
  }
  // The parts are there before the first answer, so that all their questions go out together.
  return (
    <div className="latency" aria-busy={loading} data-stale={isStale}>
      <HeatMap />
      {all ? <Distribution {...all} /> : <Working />}
      <SlowestCalls />
      <LatencyGroups all={all?.group} />
    </div>
  );
}
