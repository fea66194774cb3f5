import type { CaptureStatus } from '../../worker/messages';
import { type ViewOption, useOption, useStore } from '../state/store';

type Grouping = CaptureStatus['groupings'][number];

/** The catalogue's groupings with these ids, or all. */
export function useGroupings(ids?: string[]): Grouping[] {
  const all = useStore((state) => state.capture?.groupings) ?? [];
  return ids?.flatMap((id) => all.filter((known) => known.id === id)) ?? all;
}

/** A view's choice among them. The first is the default. */
export function useGrouping(option: string, ids?: string[]): Grouping & { choice: ViewOption<string> } {
  const offered = useGroupings(ids);
  const names = Object.fromEntries(offered.map(({ id, heading }) => [id, heading]));
  const choice = useOption(option, names);
  return { ...offered.find(({ id }) => id === choice.value)!, choice };
}
