import { type CSSProperties, type ReactNode, useMemo } from 'react';
import { countOf, formatCount } from '../../base';
import type { FileStory } from '../../worker/views/file-story';
import type { Extent } from '../../worker/views/offset-plot';
import { Chart } from '../charts/Chart';
import { ExchangeFacts } from '../charts/ExchangeFacts';
import { Fact, Facts } from '../charts/Facts';
import { useSize } from '../charts/useSize';
import { useSpan } from '../charts/useSpan';
import { select, setTimeRange, useStore } from '../state/store';
import { useQuery } from '../state/useQuery';
import { fatesOf, LOOKS, offsetScene } from './offset-scene';

const CELL = 4;
const FEW_TRANSFERS = 6;

/** Calls that were sent in one packet never come apart, so such a mark gives its first. */
function isOne({ start, lastStart }: Extent): boolean {
  return start === lastStart;
}

export function OffsetPlot({ story: { handle, transfers, life } }: { story: FileStory }): ReactNode {
  const [zero] = useSpan();
  const selected = useStore((state) => state.selected);
  const [frame, { width, height }] = useSize();
  const [columns, bands] = [Math.floor(width / CELL), Math.floor(height / CELL)];
  const { data: plot } = useQuery(
    (asker) => (columns > 0 ? asker.offsetPlot(handle, columns, bands) : undefined),
    [handle, columns, bands],
  );
  const isFew = transfers <= FEW_TRANSFERS;
  // A few calls alone would fill the plot, so they are shown in the file's whole life.
  const range = useStore((state) => (isFew && !state.timeRange ? life : null));
  const scene = useMemo(
    () => plot && offsetScene({ ...plot, range: range ?? plot.range }, zero, width, height),
    [plot, range, zero, width, height],
  );

  return (
    <section className="offset-plot" data-few={isFew} aria-labelledby="offset-title">
      <div className="section-head">
        <h3 id="offset-title">Offset over time</h3>
        <span className="spacer" />
        <div className="legend">
          {plot &&
            fatesOf(plot).map(([fate, count]) => {
              const { name, colour, shape, tail } = LOOKS[fate];
              return (
                <span key={fate} className="class-name">
                  <span
                    className="fate"
                    data-shape={shape}
                    data-tail={tail}
                    style={{ '--tone': `var(--${colour})` } as CSSProperties}
                  />
                  {formatCount(count)} {name}
                </span>
              );
            })}
        </div>
      </div>
      <div ref={frame} className="chart-frame">
        {plot === null && (
          <p className="empty-state">The filter and the time range leave none of its reads and writes.</p>
        )}
        {scene && (
          <Chart
            label="Reads and writes by offset and time"
            scene={scene}
            selected={scene.marks.find(({ extent }) => extent.row === selected)}
            onBrush={(box) => setTimeRange(scene.scale.rangeOf(box))}
            onChoose={({ extent }) =>
              isOne(extent) ? select(extent.row) : setTimeRange([extent.start, extent.lastStart])
            }
            describe={({ extent }) => {
              const facts = (
                <>
                  <Fact name="bytes">
                    {formatCount(extent.low)} to {formatCount(extent.high)}
                  </Fact>
                  <Fact name="data">{LOOKS[extent.fate].name}</Fact>
                </>
              );
              if (isOne(extent)) return <ExchangeFacts row={extent.row}>{facts}</ExchangeFacts>;
              return (
                <Facts title={countOf(extent.count, 'call')} hint="Click to zoom in">
                  {facts}
                </Facts>
              );
            }}
          />
        )}
      </div>
    </section>
  );
}
