import { create } from 'zustand';
import type { HandleId } from '../../protocols/facts';
import type { CaptureInfo, TimeRange } from '../../worker/messages';

export const VIEWS = ['overview', 'exchanges', 'timeline', 'latency', 'files'] as const;
export type View = (typeof VIEWS)[number];

/** What the user is looking at. All of it goes into links. */
export interface Place {
  view: View;
  filter: string;
  timeRange: TimeRange | null;
  /** The selected exchange's row in the trace. */
  selected: number | null;
  /** The handle whose history Files shows. */
  file: HandleId | null;
  /** The id of the finding that Overview shows open. */
  finding: string | null;
  /** The views' own choices. A link can hold any text here, so check a value before using it. */
  options: Readonly<Record<string, string>>;
}

interface State extends Place {
  /** Replaced each time that the engine has more to show. */
  capture: CaptureInfo | null;
}

export const FIRST_PLACE: Place = {
  view: 'overview',
  filter: '',
  timeRange: null,
  selected: null,
  file: null,
  finding: null,
  options: {},
};

export const useStore = create<State>(() => ({ ...FIRST_PLACE, capture: null }));

/** Changes several things as one step of the browser's history. */
export function goTo(place: Partial<Place>): void {
  useStore.setState(place);
}

export function setFilter(filter: string): void {
  goTo({ filter: filter.trim() });
}

export function setTimeRange(timeRange: TimeRange | null): void {
  goTo({ timeRange });
}

export function select(selected: number | null): void {
  goTo({ selected });
}

/** Adds a term to the filter and, in the same step, goes to `place`. */
export function narrow(term: string, place: Partial<Place> = {}): void {
  const { filter } = useStore.getState();
  const [old, added] = [filter, term].map((text) => (/\|\||\bor\b/i.test(text) ? `(${text})` : text));
  const present = ` && ${old} && `.includes(` && ${added} && `);
  goTo({ filter: !filter ? term : present ? filter : `${old} && ${added}`, ...place });
}

export function showFile(file: HandleId | null): void {
  goTo({ view: 'files', file });
}

/** An empty value removes the option. */
export function setOption(name: string, value: string): void {
  const options = { ...useStore.getState().options, [name]: value };
  if (!value) delete options[name];
  goTo({ options });
}

/** One of a view's options, as `useState` would give it. The first choice is the default. */
export function useOption<T extends string>(name: string, choices: readonly T[]): [T, (choice: T) => void] {
  const value = useStore((state) => state.options[name]);
  return [
    choices.find((choice) => choice === value) ?? choices[0],
    (choice) => setOption(name, choice === choices[0] ? '' : choice),
  ];
}
