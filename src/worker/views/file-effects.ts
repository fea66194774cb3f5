import { formatCount } from '../../base/units';
import type { Analysis } from '../../findings/analysis';
import { type AttributeChange, changesAt } from '../../model/attributes';
import type { History } from '../../model/history';
import { HoldKind, HoldStatus } from '../../model/holds/hold-table';
import type { NameSpan } from '../../model/paths/paths';
import { Fate, writesOf } from '../../model/writes';
import { holdLabel } from './file-story';
import { positionOf } from './sorted-rows';

/** What an exchange did to a file, in a few words. */
export interface Effect {
  about: 'name' | 'hold' | 'attributes' | 'data' | 'danger';
  text: string;
}

type Say = (row: number, about: Effect['about'], text: () => string) => void;

const BEGINNINGS: Record<NameSpan['began'], string | null> = {
  seen: null,
  mounted: 'mounted as',
  created: 'created as',
  linked: 'linked as',
  renamed: 'renamed to',
  moved: 'moved with its directory to',
};
const ENDINGS: Partial<Record<string, string>> = {
  removed: 'removed',
  replaced: 'replaced',
  vanished: 'found gone',
};
const FATES: Partial<Record<number, string>> = {
  [Fate.Stable]: 'on disk',
  [Fate.Committed]: 'committed later',
  [Fate.Unstable]: 'no COMMIT seen',
  [Fate.AtRisk]: 'at risk',
};

function sayNames({ paths }: Analysis, { names }: History, say: Say): void {
  for (const { path, began, startRow, ended, endRow } of names) {
    const [beginning, ending] = [BEGINNINGS[began], ended && ENDINGS[ended]];
    if (beginning)
      say(
        startRow,
        'name',
        () =>
          `${beginning} ${began === 'moved' || began === 'mounted' ? paths.text(path) : paths.lastPart(path)}`,
      );
    if (ending) say(endRow, 'name', () => `${paths.lastPart(path)} ${ending}`);
  }
}

function sayHolds(history: History, say: Say): void {
  const { kind, status, askedRow, grantedRow, recalledRow, endRow } = history.holds.columns;
  for (let hold = 0; hold < history.holds.length; hold++) {
    const step = (row: number, what: string): void =>
      say(row, 'hold', () => `${holdLabel(history, hold)} ${what}`);
    const isDenied = status[hold] === HoldStatus.Denied;
    const release =
      kind[hold] === HoldKind.Open ? 'closed' : kind[hold] === HoldKind.Lock ? 'released' : 'returned';
    if (askedRow[hold] !== grantedRow[hold]) step(askedRow[hold], isDenied ? 'denied' : 'waits');
    step(grantedRow[hold], kind[hold] === HoldKind.Open ? 'begins' : 'granted');
    step(recalledRow[hold], 'recalled');
    if (!isDenied) step(endRow[hold], status[hold] === HoldStatus.Cancelled ? 'cancelled' : release);
  }
}

function changeText({ attribute, from, to }: AttributeChange): string {
  if (attribute === 'mtime' || attribute === 'ctime' || attribute === 'fileid') return `new ${attribute}`;
  const text = (value: number): string =>
    attribute === 'mode'
      ? value.toString(8).padStart(4, '0')
      : attribute === 'size'
        ? formatCount(value)
        : `${value}`;
  return `${attribute} ${from === null ? '' : `${text(from)} → `}${text(to)}`;
}

/** Of what is seen for the first time, only what people ask about; and `ctime` only where nothing explains it. */
function attributesText(changes: AttributeChange[]): string {
  const told = changes.filter(({ attribute, from }) =>
    from === null
      ? ['size', 'mode', 'uid', 'gid'].includes(attribute)
      : attribute !== 'ctime' || changes.length === 1,
  );
  return told.map(changeText).join(', ');
}

/** The effects of each of a few rows of a file's history. */
export function effectsOf(analysis: Analysis, history: History, rows: Uint32Array): Effect[][] {
  const { trace } = analysis;
  const effects = Array.from(rows, (): Effect[] => []);
  const say: Say = (row, about, make) => {
    const at = row >= rows[0] && row <= rows[rows.length - 1] ? positionOf(rows, row) : -1;
    const text = at >= 0 && make();
    if (text) effects[at].push({ about, text });
  };
  sayNames(analysis, history, say);
  sayHolds(history, say);

  const states = history.holds.columns.state.subarray(0, history.holds.length);
  rows.forEach((row, at) => {
    const state = trace.exchanges.columns.state[row];
    const hold =
      state && !effects[at].some(({ about }) => about === 'hold')
        ? holdUsedBy(history, states, state, row)
        : -1;
    if (hold >= 0) say(row, 'hold', () => `under ${holdLabel(history, hold)}`);
    const fate = positionOf(history.transfers, row) < 0 ? -1 : writesOf(analysis).fateOf(row);
    say(row, fate === Fate.AtRisk ? 'danger' : 'data', () => FATES[fate] ?? '');
  });
  for (const entry of history.attributeEntries)
    say(trace.attributeChanges.columns.row[entry], 'attributes', () =>
      attributesText(changesAt(trace, entry)),
    );
  return effects;
}

/** Locks of one owner share a stateid, so it is the last to have been granted before the row. */
function holdUsedBy({ holds }: History, states: Uint32Array, state: number, row: number): number {
  let found = states.indexOf(state);
  for (let hold = found; hold >= 0; hold = states.indexOf(state, hold + 1)) {
    if (holds.columns.grantedRow[hold] <= row) found = hold;
  }
  return found;
}
