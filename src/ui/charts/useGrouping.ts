import type { ComponentProps } from 'react';
import type { CaptureStatus } from '../../worker/messages';
import { useOption, useStore } from '../state/store';
import type { Choice } from './Choice';

/** A view's choice among the catalogue's groupings: those with these ids, or all. The first is the default. */
export function useGrouping(
  option: string,
  ids?: string[],
): CaptureStatus['groupings'][number] & { choice: ComponentProps<typeof Choice<string>> } {
  const all = useStore((state) => state.capture?.groupings) ?? [];
  const offered = ids?.flatMap((id) => all.filter((known) => known.id === id)) ?? all;
  const names = Object.fromEntries(offered.map(({ id, heading }) => [id, heading]));
  const [value, onChange] = useOption(option, Object.keys(names));
  return {
    ...offered.find(({ id }) => id === value)!,
    choice: { label: 'Group by', names, value, onChange },
  };
}
