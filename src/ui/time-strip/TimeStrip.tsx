import { type ReactNode, useMemo } from 'react';
import { countOf } from '../../output/units';
import { Chart } from '../charts/Chart';
import { ClassCounts, Fact, Facts, Failures } from '../charts/Facts';
import { rangeText, TimeScale } from '../charts/time-scale';
import { useSize } from '../charts/useSize';
import { useSpan } from '../charts/useSpan';
import { setTimeRange } from '../state/store';
import { useQuery } from '../state/useQuery';
import { FindingMarks } from './FindingMarks';
import { RangeHandles } from './RangeHandles';
import { perSecond, stripScene } from './strip-scene';
import './time-strip.css';

const BIN_WIDTH = 4;

export function TimeStrip(): ReactNode {
  const span = useSpan();
  const [frame, { width, height }] = useSize();
  const bins = Math.floor(width / BIN_WIDTH);
  const { data } = useQuery(
    (engine) => (bins > 0 ? engine.views.activity(span, bins) : null),
    [span, bins],
    'filter',
  );
  const scene = useMemo(() => data && stripScene(data, span, width, height), [data, span, width, height]);
  const scale = scene && new TimeScale(span, scene.area, span[0]);

  return (
    <div ref={frame} className="time-strip chart-frame" role="group" aria-label="Time strip">
      {scene && scale && (
        <>
          <Chart
            label="Calls per second"
            scene={scene}
            onChoose={({ range }) => setTimeRange(range)}
            onBrush={(box) => setTimeRange(scale.rangeOf(box))}
            describe={({ range, count, counts, failures }) => (
              <Facts title={rangeText(range, span[0])} hint="Click or drag to choose a time range">
                <Fact name={countOf(count, 'exchange')}>{perSecond(count, range[1] + 1 - range[0])}/s</Fact>
                <ClassCounts counts={counts} />
                <Failures count={failures} />
              </Facts>
            )}
          />
          <RangeHandles span={span} area={scene.area} />
          <FindingMarks scale={scale} />
        </>
      )}
    </div>
  );
}
