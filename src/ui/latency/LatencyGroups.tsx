import { type ReactNode, useMemo, useState } from 'react';
import type { Distribution, GroupRow } from '../../worker/views/groups';
import { FIRST_DISTRIBUTIONS } from '../../worker/views/limits';
import { Canvas, type Picture } from '../charts/Canvas';
import { Choice } from '../charts/Choice';
import { type GroupColumn, LATENCY_COLUMNS } from '../charts/group-columns';
import { GroupTable } from '../charts/GroupTable';
import { Sketch } from '../charts/Sketch';
import { useSize } from '../charts/useSize';
import { useOption } from '../state/store';
import { useQuery } from '../state/useQuery';
import { Histogram } from './Histogram';
import { LatencyScale, smallHistogram } from './histogram-scene';

const NAMES = {
  procedure: 'Procedure',
  client: 'Client',
  server: 'Server',
  connection: 'Connection',
  file: 'File',
  stability: 'Write stability',
};
const GROUPINGS = Object.keys(NAMES) as (keyof typeof NAMES)[];
const NOTHING: Partial<Record<keyof typeof NAMES, string>> = {
  file: 'None of these exchanges is about a file whose handle is known.',
  stability: 'None of these exchanges is a WRITE that asks for a stability.',
};

const HISTOGRAM_SHARE = 0.3;
const OTHER_COLUMNS = 800;

export function LatencyGroups({ all }: { all: GroupRow | undefined }): ReactNode {
  const [grouping, setGrouping] = useOption('group', GROUPINGS);
  const [limit, setLimit] = useState(FIRST_DISTRIBUTIONS);
  const [frame, { width }] = useSize();
  const { data } = useQuery(
    async (engine) => ({ grouping, ...(await engine.views.distributions(grouping, limit)) }),
    [grouping, limit],
  );
  const scale = useMemo(
    () =>
      all && new LatencyScale(all, 0, Math.round(Math.max(width * HISTOGRAM_SHARE, width - OTHER_COLUMNS))),
    [all, width],
  );

  const histograms = new Map(data?.distributions.map((each) => [each.group, each]));
  const histogramColumn = (scale: LatencyScale): GroupColumn => ({
    name: 'Distribution',
    width: scale.width + 16,
    heading: <Axis scale={scale} />,
    cell: (group) => group.count > 0 && <SmallHistogram {...histograms.get(group)!} scale={scale} />,
  });

  return (
    <section ref={frame} className="latency-groups" aria-labelledby="groups-title">
      <div className="section-head">
        <h2 id="groups-title">By</h2>
        <Choice label="Group by" names={NAMES} value={grouping} onChange={setGrouping} />
        <span className="spacer" />
        <span className="muted">Percentiles are exact.</span>
      </div>
      {data && histograms.size === 0 && <p className="muted">{NOTHING[data.grouping]}</p>}
      {data && scale && histograms.size > 0 && width > 0 && (
        <GroupTable
          heading={NAMES[data.grouping]}
          groups={[...histograms.keys()]}
          columns={[LATENCY_COLUMNS[0], histogramColumn(scale), ...LATENCY_COLUMNS.slice(1)]}
          onMore={data.more ? () => setLimit(limit * 2) : undefined}
        />
      )}
    </section>
  );
}

function Axis({ scale }: { scale: LatencyScale }): ReactNode {
  const picture = useMemo(
    (): Picture => ({
      width: scale.width,
      height: 22,
      summary: 'Distribution',
      draw: (pen) => scale.drawLabels(pen, 12),
    }),
    [scale],
  );
  return <Canvas picture={picture} />;
}

function SmallHistogram({ group, histogram, scale }: Distribution & { scale: LatencyScale }): ReactNode {
  const scene = useMemo(() => smallHistogram(group, histogram, scale), [group, histogram, scale]);
  return (
    <Histogram group={group} scene={scene}>
      <Sketch picture={scene} />
    </Histogram>
  );
}
