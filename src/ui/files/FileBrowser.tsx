import { type KeyboardEvent, type ReactNode, useState } from 'react';
import { countOf } from '../../base';
import type { FileMeasure } from '../../query';
import type { ListRange } from '../../worker/messages';
import type { FileLine, FilePage, Toggles } from '../../worker/views/file-lines';
import { Choice } from '../charts/Choice';
import { showExchanges } from '../charts/WayIn';
import { Working } from '../charts/Working';
import { EmptyState } from '../common/EmptyState';
import { NoExchanges } from '../common/NoExchanges';
import { useListRange } from '../common/useListRange';
import { VirtualList } from '../common/VirtualList';
import { ask, type Asker } from '../state/engine';
import { showFile, useOption, useStore } from '../state/store';
import { useQuery } from '../state/useQuery';
import { useViewState } from '../state/view-state';
import { FileHeader, FileRow, MEASURE_NAMES } from './FileRow';

const LAYOUTS = { tree: 'Tree', ranking: 'Ranking' };
const NO_TOGGLES: Toggles = {};
const MEASURES = Object.keys(MEASURE_NAMES) as FileMeasure[];
const NONE_RANKED: Record<FileMeasure, string> = {
  calls: 'No call is about a file',
  bytes: 'No file data was read or written',
  time: 'No call about a file got a reply',
  failures: 'No call about a file failed',
};

/** The tree or the ranking. Moving to a line shows that file's history. */
export function FileBrowser(): ReactNode {
  const { value: layout, onChange: setLayout } = useOption('files', LAYOUTS);
  const { value: measure, onChange: setMeasure } = useOption('rank', MEASURE_NAMES);
  const file = useStore((state) => state.file);
  const scope = useStore((state) => `${layout} ${measure} ${state.timeRange} ${state.filter}`);
  const [toggles, setToggles] = useViewState('file tree', NO_TOGGLES);
  const [range, setRange] = useListRange();
  /** Not every line has a handle, and a hard link has two lines, so the chosen file alone does not say where we are. */
  const [cursor, setCursor] = useState<{ index: number; file: number | null; scope: string } | null>(null);

  const isTree = layout === 'tree';
  const pageOf = (asker: Asker, window: ListRange): Promise<FilePage> =>
    isTree ? asker.fileTree(toggles, file, window) : asker.fileRanking(measure, file, window);
  const { data: page } = useQuery(
    async (asker) => ({ ...(await pageOf(asker, range)), isTree, file }),
    [isTree, measure, toggles, file, range],
  );

  const lineAt = (index: number): FileLine | undefined => page?.lines[index - page.start];
  const isCursorCurrent = cursor?.scope === scope && cursor.file === file;
  const active = isCursorCurrent
    ? cursor.index
    : page && page.file === file && page.chosen >= 0
      ? page.chosen
      : null;

  async function moveTo(index: number): Promise<void> {
    const line = lineAt(index) ?? (await pageOf(ask(), { start: index, end: index + 1 })).lines.at(0);
    if (!line) return;
    setCursor({ index, file: line.handle || file, scope });
    if (line.handle) showFile(line.handle);
  }

  function toggle(index: number, open?: boolean): void {
    const line = lineAt(index);
    if (!line || line.children === 0) return;
    setToggles({ ...toggles, [line.key]: open ?? !line.open });
    setCursor({ index, file, scope });
  }

  function onKeyDown(event: KeyboardEvent): void {
    const line = active === null ? undefined : lineAt(active);
    if (!line || active === null || event.altKey || event.metaKey) return;
    if (event.key === 'ArrowRight') toggle(active, true);
    else if (event.key === 'ArrowLeft' && line.open) toggle(active, false);
    else if (event.key === 'ArrowLeft' && line.parent >= 0) void moveTo(line.parent);
    else if (event.key === 'Enter' && line.calls > 0) showExchanges(line.term);
    else return;
    event.preventDefault();
  }

  return (
    <section className="file-browser" aria-label="Files" data-measure={isTree ? 'calls' : measure}>
      <div className="toolbar">
        <Choice label="Show" names={LAYOUTS} value={layout} onChange={setLayout} />
        {!isTree && (
          <select
            className="field"
            aria-label="Rank by"
            value={measure}
            onChange={(event) => setMeasure(event.target.value as FileMeasure)}
          >
            {MEASURES.map((each) => (
              <option key={each} value={each}>
                by {MEASURE_NAMES[each]}
              </option>
            ))}
          </select>
        )}
        <span className="spacer" />
        {page && <span className="muted file-count">{countOf(page.files, 'handle')}</span>}
      </div>
      {!page && <Working />}
      {page?.count === 0 && (
        <Nothing title={page.files > 0 ? NONE_RANKED[measure] : 'No exchange here is about a file'} />
      )}
      {page && page.count > 0 && (
        <>
          <FileHeader
            rankedBy={isTree ? null : measure}
            onRank={(by) => {
              setLayout('ranking');
              setMeasure(by);
            }}
          />
          <VirtualList
            role={page.isTree ? 'tree' : 'grid'}
            label={page.isTree ? 'Tree of files' : `Files by ${MEASURE_NAMES[measure]}`}
            name={`files ${layout} ${measure}`}
            count={page.count}
            active={active}
            resetKey={scope}
            onActiveChange={moveTo}
            onKeyDown={onKeyDown}
            onRangeChange={setRange}
            rowProps={(index) => {
              const line = page.isTree ? lineAt(index) : undefined;
              return (
                line && {
                  'aria-level': line.depth + 1,
                  'aria-expanded': line.children > 0 ? line.open : undefined,
                  onClick() {
                    // A click opens a directory, and a second one closes it.
                    if (!line.open || index === active) toggle(index);
                    void moveTo(index);
                  },
                }
              );
            }}
            renderRow={(index) => (
              <FileRow
                line={lineAt(index)}
                rank={page.isTree ? null : index + 1}
                onToggle={() => toggle(index)}
              />
            )}
          />
        </>
      )}
    </section>
  );
}

function Nothing({ title }: { title: string }): ReactNode {
  const { data } = useQuery((asker) => asker.groups(null, 1), []);
  if (!data) return null;
  return data.groups.length === 0 ? (
    <NoExchanges />
  ) : (
    <EmptyState title={title}>
      <p>Only exchanges that show a file handle count here, and encrypted ones show none.</p>
    </EmptyState>
  );
}
