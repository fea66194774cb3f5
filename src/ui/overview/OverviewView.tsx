import type { ReactNode } from 'react';
import { Working } from '../charts/Working';
import { useLasting } from '../common/useLasting';
import { useQuery } from '../state/useQuery';
import { Findings } from './Findings';
import { Health } from './Health';
import { Totals } from './Totals';
import './overview.css';

export function OverviewView(): ReactNode {
  const { data: findings, loading } = useQuery((engine) => engine.views.findings(), []);
  const { data: health } = useQuery((engine) => engine.views.health(), [], 'capture');
  const isStale = useLasting(loading);
  if (!findings || !health) return <Working />;
  const hasExchanges = health.calls + health.replies > 0;
  return (
    <div className="overview" aria-busy={loading} data-stale={isStale}>
      <div className="overview-columns">
        <div>
          <Findings findings={findings} hasExchanges={hasExchanges} />
          <Health health={health} />
        </div>
        {hasExchanges && <Totals />}
      </div>
    </div>
  );
}
