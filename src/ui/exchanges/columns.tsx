import {
  columnResizingFeature,
  columnSizingFeature,
  createColumnHelper,
  rowSortingFeature,
  tableFeatures,
} from '@tanstack/react-table';
import type { ReactNode } from 'react';
import { formatDuration } from '../../base/units';
import type { ExchangeRow } from '../../worker/exchange-list';
import { SeverityIcon } from '../common/Icon';

export const features = tableFeatures({ rowSortingFeature, columnSizingFeature, columnResizingFeature });
const helper = createColumnHelper<typeof features, ExchangeRow>();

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

function statusCell({ status, failed, retransmits }: ExchangeRow): ReactNode {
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

/** The ids are those that the worker sorts by and makes filter terms for. */
export function makeColumns(longestAddress: number, longestTime: number): ReturnType<typeof helper.columns> {
  const addressSize = Math.min(220, Math.max(9, longestAddress) * CHARACTER_WIDTH + CELL_PADDING);
  const plain = ({ getValue }: { getValue(): unknown }): ReactNode => (
    <span className="ellipsis">{String(getValue())}</span>
  );
  return helper.columns([
    helper.accessor('frame', { header: 'Frame', size: 76, cell: plain }),
    helper.accessor('time', {
      header: 'Time',
      size: longestTime * CHARACTER_WIDTH + CELL_PADDING + 22,
      cell: ({ row: { original } }) => (
        <>
          {original.finding && (
            <SeverityIcon severity={original.finding.severity} label={original.finding.title} />
          )}
          <span className="spacer">{original.time}</span>
        </>
      ),
    }),
    helper.accessor('client', { header: 'Client', size: addressSize, cell: plain }),
    helper.accessor('server', { header: 'Server', size: addressSize, cell: plain }),
    helper.accessor('procedure', {
      header: 'Procedure',
      size: 130,
      cell: ({ row: { original } }) => (
        <>
          {original.program && <span className="ellipsis muted">{original.program}</span>}
          <span className="ellipsis toned" data-class={original.operationClass}>
            {original.procedure}
          </span>
        </>
      ),
    }),
    helper.accessor('path', { header: 'Path', size: 150, cell: ({ getValue }) => pathCell(getValue()) }),
    helper.accessor('detail', { header: 'Detail', size: 130, cell: plain }),
    helper.accessor('status', { header: 'Status', size: 96, cell: ({ row }) => statusCell(row.original) }),
    helper.accessor((row) => (Number.isNaN(row.latency) ? '' : formatDuration(row.latency)), {
      id: 'latency',
      header: 'Latency',
      size: 82,
      sortDescFirst: true,
      cell: plain,
    }),
  ]);
}
