import {
  columnResizingFeature,
  columnSizingFeature,
  createColumnHelper,
  rowSortingFeature,
  tableFeatures,
} from '@tanstack/react-table';
import type { ReactNode } from 'react';
import { visible } from '../../output';
import type { TableColumn } from '../../worker/messages';
import type { TableRow } from '../../worker/views/table';
import { SeverityIcon } from '../common/Icon';

export const features = tableFeatures({ rowSortingFeature, columnSizingFeature, columnResizingFeature });
const helper = createColumnHelper<typeof features, TableRow>();

const CHARACTER_WIDTH = 7.25;
const CELL_PADDING = 16;

/** The start of the directory gives way first, so that the name can always be read. */
function pathCell(path: string): ReactNode {
  const split = Math.max(0, path.lastIndexOf('/'));
  return (
    <>
      <span className="directory ellipsis muted">
        <bdi dir="ltr">{path.slice(0, split)}</bdi>
      </span>
      <span className="base ellipsis">{path.slice(split)}</span>
    </>
  );
}

function statusCell({ status, failed, retransmits }: TableRow): ReactNode {
  return (
    <>
      <span className={`ellipsis ${failed ? 'failed' : status === 'OK' ? 'muted' : ''}`}>{status}</span>
      {retransmits > 0 && (
        <span className="resent" title="Times that the call was sent again">
          ↻{retransmits}
        </span>
      )}
    </>
  );
}

/** The columns that show more than their text, by their ids. */
const RICH_CELLS: Partial<Record<string, (row: TableRow) => ReactNode>> = {
  time: ({ finding, cells }) => (
    <>
      {finding && <SeverityIcon severity={finding.severity} label={visible(finding.title)} />}
      <span className="spacer">{cells.time}</span>
    </>
  ),
  procedure: (row) => (
    <>
      {row.program && <span className="ellipsis muted">{row.program}</span>}
      <span className="ellipsis toned" data-class={row.class}>
        {row.name}
      </span>
    </>
  ),
  path: ({ cells }) => pathCell(cells.path),
  status: statusCell,
};

export function makeColumns(columns: TableColumn[]): ReturnType<typeof helper.columns> {
  return helper.columns(
    columns.map(({ id, heading, type, characters }) =>
      helper.accessor(({ cells }) => cells[id], {
        id,
        header: heading,
        size: characters * CHARACTER_WIDTH + CELL_PADDING,
        sortDescFirst: type === 'duration' || type === 'size',
        cell: ({ row: { original } }) =>
          RICH_CELLS[id]?.(original) ?? <span className="ellipsis">{original.cells[id]}</span>,
      }),
    ),
  );
}

/** The variable that holds a column's width, which the stylesheet sets to 0 where it hides the column. */
export function widthVariable(id: string): string {
  return `--${id.replaceAll('.', '-')}`;
}
