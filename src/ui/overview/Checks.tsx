import type { ReactNode } from 'react';
import { useQuery } from '../state/useQuery';

const CATEGORIES = {
  incident: 'Incidents',
  performance: 'Performance',
  conformance: 'Conformance',
  capture: 'The capture',
};

/** What was looked for, so that silence means something. `raised` has the rules that spoke, or could not finish. */
export function Checks({ startOpen, raised }: { startOpen: boolean; raised: string[] }): ReactNode {
  const { data: rules } = useQuery((engine) => engine.views.rules(), [], 'capture');
  if (!rules) return null;
  const silent = rules.filter(({ name }) => !raised.includes(name));
  return (
    <details className="checks" open={startOpen}>
      <summary className="muted">
        {silent.length === rules.length ? `All ${rules.length}` : `The other ${silent.length}`} checks found
        nothing
      </summary>
      <dl>
        {Object.entries(CATEGORIES).map(([category, heading]) => (
          <div key={category}>
            <dt>{heading}</dt>
            <dd className="muted">
              {silent
                .filter((rule) => rule.category === category)
                .map(({ checks }) => checks)
                .join(' · ')}
            </dd>
          </div>
        ))}
      </dl>
    </details>
  );
}
