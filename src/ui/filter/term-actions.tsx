import type { ReactNode } from 'react';
import { copyText } from '../common/clipboard';
import { Icon } from '../common/Icon';
import type { MenuItem } from '../common/Menu';
import { narrow, reportProblem, useStore } from '../state/store';

/** There is nothing to filter while a capture is being read, or in the one exchange of a link. */
export function useCanFilter(): boolean {
  return useStore((state) => state.capture?.phase === 'ready' && !state.via.data);
}

/** What a menu offers for one value. */
export function valueItems(text: string, term: string | undefined): MenuItem[] {
  const items: MenuItem[] = [];
  if (term) {
    items.push({ label: 'Filter on this', code: term, run: () => narrow(term) });
    items.push({ label: 'Leave these out', run: () => narrow(`!(${term})`) });
  }
  if (text) items.push({ label: 'Copy', code: text, run: () => void copyText(text).catch(reportProblem) });
  return items;
}

/** For the pointer only: the keyboard has the menu. */
export function FilterOnThis({ run }: { run(): void }): ReactNode {
  return (
    <span
      className="filter-on-this"
      aria-hidden="true"
      title="Filter on this"
      onClick={(event) => {
        event.stopPropagation();
        run();
      }}
    >
      <Icon name="filter" />
    </span>
  );
}

/** Where a menu that was opened by a key belongs: under the list's selected row. */
export function underSelectedRow(list: Element): { x: number; y: number } {
  const { left, bottom } = (list.querySelector('[aria-selected=true]') ?? list).getBoundingClientRect();
  return { x: left + 40, y: bottom };
}
