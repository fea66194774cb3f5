import type { CaptureStatus } from '../../worker/messages';
import { type ViewOption, useOption, useStore } from '../state/store';

/** A view's choice among the catalogue's groupings: those with these ids, or all. The first is the default. */
export function useGrouping(
  option: string,
  ids?: string[],
): CaptureStatus['groupings'][number] & { choice: ViewOption<string> } {
  const all = useStore((state) => state.capture?.groupings) ?? [];
  const offered = ids?.flatMap((id) => all.filter((known) => known.id === id)) ?? all;
  const names = Object.fromEntries(offered.map(({ id, heading }) => [id, heading]));
  const choice = useOption(option, names);
  return { ...offered.find(({ id }) => id === choice.value)!, choice };
}
