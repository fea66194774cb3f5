import { type ReactNode, useMemo } from 'react';
import type { Group } from '../../query';
import { LATENCY_COLUMNS } from '../charts/group-columns';
import { useSize } from '../charts/useSize';
import { Histogram } from './Histogram';
import { largeHistogram } from './histogram-scene';

/** All the chosen exchanges as one histogram, under their figures. */
export function Distribution({ group }: { group: Group }): ReactNode {
  const [frame, { width, height }] = useSize();
  const scene = useMemo(() => width > 0 && largeHistogram(group, width, height), [group, width, height]);
  return (
    <section className="distribution" aria-labelledby="distribution-title">
      <div className="section-head">
        <h2 id="distribution-title">Distribution</h2>
        <dl className="figures">
          {LATENCY_COLUMNS.map(({ name, title, cell }) => (
            <div key={name}>
              <dt className="muted" title={title}>
                {name}
              </dt>
              <dd>{cell(group)}</dd>
            </div>
          ))}
        </dl>
      </div>
      <div ref={frame} className="chart-frame">
        {scene && <Histogram group={group} scene={scene} />}
      </div>
    </section>
  );
}
