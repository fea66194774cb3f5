import { useEffect, useMemo, useRef, useState } from 'react';
import type { ListRange, Sort } from '../../worker/messages';
import type { TableRow } from '../../worker/views/table';
import { useListRange } from '../common/useListRange';
import { ask, engine } from '../state/engine';
import { goTo, reportProblem, useStore } from '../state/store';
import { useQuery } from '../state/useQuery';

const NO_ROWS: TableRow[] = [];

interface ExchangeRows {
  /** Undefined until the first answer. */
  count: number | undefined;
  /** The rows at hand, from position `start` on. */
  start: number;
  rows: TableRow[];
  /** The selected exchange's position. */
  active: number | null;
  /** Changes with the choice or the order of the rows, once `active` is known for it. */
  order: { sort: Sort | null } | undefined;
  setRange(range: ListRange): void;
  selectAt(position: number): void;
}

/** The part of the filtered and sorted exchanges that the table is looking at. */
export function useExchangeRows(): ExchangeRows {
  const sort = useStore((state) => state.sort);
  const selected = useStore((state) => state.selected);
  const filter = useStore((state) => state.filter);
  const timeRange = useStore((state) => state.timeRange);
  const [range, setRange] = useListRange();
  const order = useMemo(() => ({ sort, filter, timeRange }), [sort, filter, timeRange]);

  const { data: page } = useQuery((asker) => asker.tableRows(sort, range), [range.start, range.end, sort]);
  // The count comes with the position, or the list would be asked to scroll to a row that it does not have yet.
  const { data: place } = useQuery(
    async (asker) => ({ ...(await asker.placeOf(sort, selected)), order }),
    [selected, order],
  );
  // Placeholders before the first rows would cost a frame of their own.
  const count = page && place?.count;
  const holdsUpPass = useStore((state) => !!count && state.capture?.phase === 'reading');
  useEffect(() => {
    if (holdsUpPass) requestAnimationFrame(() => setTimeout(() => engine.rowsAreShown()));
  }, [holdsUpPass]);

  // What the keys chose counts at once, so that a key that is held down does not wait for the worker.
  const [chosen, setChosen] = useState<{ position: number; order: unknown; from: number | null }>();
  const latest = useRef(0);

  function selectAt(position: number): void {
    const turn = ++latest.current;
    const settle = (row: number): void => {
      if (turn !== latest.current) return;
      setChosen({ position, order, from: row });
      goTo({ selected: row, view: 'exchanges' });
    };
    const known = page?.rows[position - page.start];
    if (known) return settle(known.row);
    setChosen({ position, order, from: selected });
    ask().rowAt(sort, position).then(settle, reportProblem);
  }

  const chosenHolds = chosen?.order === order && chosen.from === selected;
  return {
    count,
    start: page?.start ?? 0,
    rows: page?.rows ?? NO_ROWS,
    active: chosenHolds ? chosen.position : (place?.position ?? null),
    order: place?.order,
    setRange,
    selectAt,
  };
}
