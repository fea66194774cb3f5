import { type Cell, functionalUpdate, type Header, type SortingState, useTable } from '@tanstack/react-table';
import { type CSSProperties, type KeyboardEvent, type ReactNode, useMemo, useState } from 'react';
import type { ExchangeRow } from '../../worker/exchange-list';
import { EmptyState } from '../common/EmptyState';
import { Icon } from '../common/Icon';
import { Menu, type MenuContent, type MenuItem } from '../common/Menu';
import { NoExchanges } from '../common/NoExchanges';
import { VirtualList } from '../common/VirtualList';
import { FilterOnThis, underSelectedRow, useCanFilter, valueItems } from '../filter/term-actions';
import { engine } from '../state/engine';
import { goTo, narrow, showFile, useStore } from '../state/store';
import { features, makeColumns } from './columns';
import { useExchangeRows } from './useExchangeRows';
import './exchanges.css';

type ExchangeCell = Cell<typeof features, ExchangeRow, unknown>;

const DECIMALS_AND_POINT = 7;

function HeaderCell({ header }: { header: Header<typeof features, ExchangeRow, unknown> }): ReactNode {
  const { column } = header;
  const sorted = column.getIsSorted();
  const label = String(column.columnDef.header);
  return (
    <div
      role="columnheader"
      className={`cell column-${column.id}`}
      aria-sort={sorted ? (sorted === 'asc' ? 'ascending' : 'descending') : undefined}
    >
      {column.getCanSort() ? (
        <button onClick={column.getToggleSortingHandler()}>
          {label}
          {sorted && <Icon name={sorted === 'asc' ? 'up' : 'down'} />}
        </button>
      ) : (
        label
      )}
      <span
        className="column-edge"
        onMouseDown={header.getResizeHandler()}
        onTouchStart={header.getResizeHandler()}
        onDoubleClick={() => column.resetSize()}
      />
    </div>
  );
}

/** The menu for a cell or, without one, for each column of the row. */
async function menuItems(row: number, cell?: ExchangeCell): Promise<MenuItem[]> {
  const [terms, file] = await Promise.all([engine.termsOf(row), engine.fileOf(row)]);
  const wider = cell ? ['conversation', 'handle'] : Object.keys(terms);
  return [
    ...(cell ? valueItems(String(cell.getValue()), terms[cell.column.id]) : []),
    ...wider.flatMap((name) => {
      const term = terms[name];
      return term ? [{ label: `Filter on this ${name}`, code: term, run: () => narrow(term) }] : [];
    }),
    ...(file ? [{ label: 'Show the file’s history', run: () => showFile(file) }] : []),
  ];
}

async function filterOn(cell: ExchangeCell): Promise<void> {
  const term = (await engine.termsOf(cell.row.original.row))[cell.column.id];
  if (term) narrow(term);
}

export function ExchangesView(): ReactNode {
  const capture = useStore((state) => state.capture);
  const sort = useStore((state) => state.sort);
  const canFilter = useCanFilter();
  const { count, start, rows, active, order, setRange, selectAt } = useExchangeRows();
  const [menu, setMenu] = useState<MenuContent | null>(null);

  const longestAddress = capture?.longestAddress ?? 0;
  const longestTime =
    String(Math.floor(capture ? (capture.end - capture.start) / 1e9 : 0)).length + DECIMALS_AND_POINT;
  const columns = useMemo(() => makeColumns(longestAddress, longestTime), [longestAddress, longestTime]);
  const sorting = useMemo<SortingState>(
    () => (sort ? [{ id: sort.column, desc: sort.descending }] : []),
    [sort],
  );
  // The table holds only the rows at hand. The worker sorts them all.
  const table = useTable({
    features,
    columns,
    data: rows,
    getRowId: ({ row }) => String(row),
    manualSorting: true,
    enableSorting: canFilter,
    enableMultiSort: false,
    sortDescFirst: false,
    columnResizeMode: 'onChange',
    state: { sorting },
    onSortingChange(update) {
      const [first] = functionalUpdate(update, sorting);
      goTo({ sort: first ? { column: first.id, descending: first.desc } : null });
    },
  });

  if (count === undefined) return null;
  if (count === 0) return canFilter ? <NoExchanges /> : <EmptyState title="No exchanges yet" />;

  const headers = table.getFlatHeaders();
  const models = table.getRowModel().rows;
  const widths = Object.fromEntries(headers.map((header) => [`--${header.id}`, `${header.getSize()}px`]));

  function onKeyDown(event: KeyboardEvent): void {
    const row = active === null ? undefined : rows[active - start]?.row;
    if ((event.key !== 'f' && event.key !== 'ContextMenu') || event.ctrlKey || event.metaKey) return;
    if (!canFilter || row === undefined) return;
    event.preventDefault();
    const point = underSelectedRow(event.currentTarget);
    void menuItems(row).then((items) => setMenu({ ...point, items }));
  }

  function renderCell(cell: ExchangeCell): ReactNode {
    const { id } = cell.column;
    const text = String(cell.getValue());
    return (
      <div
        key={id}
        role="gridcell"
        className={`cell column-${id}`}
        title={text}
        onContextMenu={(event) => {
          if (!canFilter) return;
          event.preventDefault();
          const point = { x: event.clientX, y: event.clientY };
          void menuItems(cell.row.original.row, cell).then((items) => setMenu({ ...point, items }));
        }}
      >
        <table.FlexRender cell={cell} />
        {canFilter && text && <FilterOnThis run={() => filterOn(cell)} />}
      </div>
    );
  }

  return (
    <div
      className="exchanges"
      style={widths as CSSProperties}
      // Someone who is reading the rows as they come is not taken to Overview when the last has come.
      onWheel={canFilter ? undefined : () => goTo({ view: 'exchanges' })}
      data-one-client={capture?.oneCaller}
      data-one-server={capture?.oneCallee}
    >
      <VirtualList
        label="Exchanges"
        role="grid"
        count={count}
        active={active}
        resetKey={order}
        onActiveChange={selectAt}
        onOpen={() => document.querySelector<HTMLElement>('.field-tree')?.focus()}
        onRangeChange={setRange}
        onKeyDown={onKeyDown}
        header={
          <div role="row" aria-rowindex={1}>
            {headers.map((header) => (
              <HeaderCell key={header.id} header={header} />
            ))}
          </div>
        }
        renderRow={(index) =>
          models[index - start]?.getAllCells().map(renderCell) ?? (
            <div role="gridcell" className="cell-awaited" />
          )
        }
      />
      {menu && <Menu {...menu} onClose={() => setMenu(null)} />}
    </div>
  );
}
