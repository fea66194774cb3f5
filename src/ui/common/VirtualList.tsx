import {
  type HTMLAttributes,
  type KeyboardEvent,
  type ReactNode,
  useEffect,
  useEffectEvent,
  useId,
  useLayoutEffect,
  useRef,
} from 'react';
import type { ListRange } from '../../worker/messages';
import { useVirtualScroll } from './useVirtualScroll';

interface Props {
  label: string;
  /** The children of a grid's rows need `role="gridcell"`, and its header needs `role="row"`. */
  role?: keyof typeof ROW_ROLES;
  className?: string;
  /** Under which its scroll position is kept. */
  name?: string;
  count: number;
  rowHeight?: number;
  /** Stays above the rows, and is one row high. */
  header?: ReactNode;
  /** The list scrolls sideways when it is narrower than this. */
  minWidth?: number | string;
  /** The selected index, which is scrolled into view whenever it changes. */
  active: number | null;
  /** How many rows, from the active one on, to bring into view if they fit. */
  activeRows?: number;
  /** By a click or by the keys. */
  onActiveChange(index: number): void;
  /** By Enter or a double click. */
  onOpen?(index: number): void;
  /** Runs first; `preventDefault` keeps the key from the list. */
  onKeyDown?(event: KeyboardEvent): void;
  /** The rows worth having at hand: those in view and a margin. */
  onRangeChange?(range: ListRange): void;
  /** The list returns to its active row, or to the top, when this changes. */
  resetKey?: unknown;
  /** The list goes to the top, whichever row is active, when this changes. */
  topKey?: unknown;
  renderRow(index: number): ReactNode;
  rowProps?(index: number): HTMLAttributes<HTMLDivElement> | undefined;
}

const ROW_ROLES = { listbox: 'option', grid: 'row', tree: 'treeitem' } as const;
const ROW_HEIGHT = 24;
/** Ranges move in steps of this many rows, so that scrolling asks for data now and then, and ahead of need. */
const RANGE_STEP = 16;

/** A list of rows of one height, of any length, that is driven by the keyboard too. Fills a flex column. */
export function VirtualList(props: Props): ReactNode {
  const {
    role = 'listbox',
    count,
    rowHeight = ROW_HEIGHT,
    header,
    active,
    activeRows = 1,
    resetKey,
    topKey,
  } = props;
  const id = useId();
  const scroller = useRef<HTMLDivElement>(null);
  const headerHeight = header ? rowHeight + 1 : 0;
  const { offset, height, bodyHeight, extent, scrollTo } = useVirtualScroll(
    scroller,
    count * rowHeight,
    headerHeight,
    props.name,
  );
  const first = Math.floor(offset / rowHeight);
  const end = Math.min(count, Math.ceil((offset + bodyHeight) / rowHeight));
  const measured = height > 0;

  const rangeStart = Math.max(0, Math.floor(first / RANGE_STEP) - 1) * RANGE_STEP;
  const rangeEnd = (Math.ceil((first + bodyHeight / rowHeight) / RANGE_STEP) + 1) * RANGE_STEP;
  const reportRange = useEffectEvent((range: ListRange) => props.onRangeChange?.(range));
  useEffect(() => {
    if (measured) reportRange({ start: rangeStart, end: Math.min(count, rangeEnd) });
  }, [measured, rangeStart, rangeEnd, count]);

  function reveal(index: number): void {
    const top = index * rowHeight;
    const bottom = top + Math.min(activeRows * rowHeight, bodyHeight);
    const overshoot = Math.max(offset - top, bottom - offset - bodyHeight);
    if (overshoot <= 0) return;
    const rowsAbove = Math.floor((bodyHeight - (bottom - top)) / rowHeight / 3);
    if (overshoot > bodyHeight) scrollTo(top - rowsAbove * rowHeight);
    else scrollTo(top < offset ? top : bottom - bodyHeight);
  }
  const revealActive = useEffectEvent((orTop: boolean) => {
    if (active !== null) reveal(active);
    else if (orTop) scrollTo(0);
  });
  useLayoutEffect(() => {
    if (measured) revealActive(false);
  }, [active, activeRows, measured]);
  const lastResetKey = useRef(resetKey);
  useLayoutEffect(() => {
    if (resetKey !== lastResetKey.current) revealActive(true);
    lastResetKey.current = resetKey;
  }, [resetKey]);
  // A scroll bar or a banner that appears must not cover the active row.
  const keepActive = useEffectEvent(
    () => active !== null && active >= first && active <= end + 1 && reveal(active),
  );
  useLayoutEffect(() => void keepActive(), [bodyHeight]);
  const lastTopKey = useRef(topKey);
  const goToTop = useEffectEvent(() => {
    if (topKey !== lastTopKey.current) scrollTo(0);
    lastTopKey.current = topKey;
  });
  useLayoutEffect(() => goToTop(), [topKey]);

  function onKeyDown(event: KeyboardEvent): void {
    if (event.target !== event.currentTarget) return;
    props.onKeyDown?.(event);
    if (event.defaultPrevented || event.altKey || event.metaKey || event.ctrlKey || count === 0) return;
    if (event.key === 'Enter' && active !== null) return props.onOpen?.(active);
    const page = Math.max(1, Math.floor(bodyHeight / rowHeight) - 1);
    const steps: Record<string, number> = {
      ArrowDown: 1,
      j: 1,
      ArrowUp: -1,
      k: -1,
      PageDown: page,
      PageUp: -page,
      End: count,
      Home: -count,
    };
    const step = steps[event.key];
    if (step === undefined) return;
    event.preventDefault();
    const wanted = active === null && Math.abs(step) === 1 ? first : (active ?? first) + step;
    const index = Math.max(0, Math.min(wanted, count - 1));
    reveal(index);
    props.onActiveChange(index);
  }

  const rows: ReactNode[] = [];
  for (let index = first; index < end; index++) {
    const extra = props.rowProps?.(index);
    rows.push(
      <div
        key={index}
        id={`${id}-${index}`}
        role={ROW_ROLES[role]}
        aria-selected={index === active}
        aria-rowindex={role === 'grid' ? index + (header ? 2 : 1) : undefined}
        onClick={() => props.onActiveChange(index)}
        onDoubleClick={() => props.onOpen?.(index)}
        {...extra}
        className={`virtual-row ${extra?.className ?? ''}`}
        style={{ ...extra?.style, height: rowHeight }}
      >
        {props.renderRow(index)}
      </div>,
    );
  }

  return (
    <div
      ref={scroller}
      className={`virtual-list ${props.className ?? ''}`}
      role={role}
      tabIndex={0}
      aria-label={props.label}
      aria-rowcount={role === 'grid' ? count + (header ? 1 : 0) : undefined}
      aria-activedescendant={
        active !== null && active >= first && active < end ? `${id}-${active}` : undefined
      }
      onKeyDown={onKeyDown}
    >
      <div style={{ height: extent, minWidth: props.minWidth }}>
        <div className="virtual-window" style={{ height }}>
          {header && (
            <div className="virtual-header" style={{ height: headerHeight }}>
              {header}
            </div>
          )}
          <div style={{ marginTop: Math.round(first * rowHeight - offset) }}>{rows}</div>
        </div>
      </div>
    </div>
  );
}
