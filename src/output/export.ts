import { sortedBy } from '../base';
import type { Analysis } from '../findings';
import { endpointsOf, type StoredExchange } from '../trace';
import { BATCH_ROWS, batchesOf, type Progress, reportProgress } from './batches';
import { ByteBuffer } from './byte-buffer';
import { captureInfo } from './capture-info';
import { CSV_HEADER, csvLine } from './csv';
import { jsonText } from './escape';
import { ExchangeWriter } from './fast-json/exchange-writer';
import { JsonBuffer, Literal } from './fast-json/json-buffer';
import { pcapExcerpt } from './pcap';
import { reorderedBatchesOf } from './reordered-batches';
import { messageOrder, snoopLines, type SnoopOptions, snoopText } from './snoop';

export const EXPORT_FORMATS = ['json', 'ndjson', 'csv', 'snoop', 'pcap'] as const;
export type ExportFormat = (typeof EXPORT_FORMATS)[number];
/** `times` and `utc` are for the snoop format. */
export interface ExportOptions extends Progress, SnoopOptions {}

type Exporter = (analysis: Analysis, rows: Uint32Array, options: ExportOptions) => AsyncIterable<Uint8Array>;

const SCHEMA = 'nfscope/1';
const NEWLINE = new Literal('\n');
const NEXT_ITEM = new Literal(',\n');

async function* chunksOf(
  out: ByteBuffer,
  batches: AsyncIterable<StoredExchange[]>,
  write: (stored: StoredExchange) => void,
): AsyncGenerator<Uint8Array> {
  for await (const batch of batches) {
    for (const stored of batch) {
      write(stored);
      if (out.isFull) yield out.take();
    }
  }
}

const ndjson: Exporter = async function* (analysis, rows, options) {
  const out = new JsonBuffer();
  const writer = new ExchangeWriter(analysis, out);
  yield* chunksOf(out, batchesOf(analysis.trace, rows, options), (stored) => {
    writer.write(stored);
    out.literal(NEWLINE);
  });
  yield out.take();
};

/** An exchange to a line, so that it can be searched and compared like any text. */
const json: Exporter = async function* (analysis, rows, options) {
  const { trace } = analysis;
  const { connection } = trace.exchanges.columns;
  const grouped = sortedBy(rows, (row) => connection[row]);
  const out = new JsonBuffer();
  const writer = new ExchangeWriter(analysis, out);
  out.text(`{"schema":"${SCHEMA}","capture":${jsonText(captureInfo(trace))},"conversations":[`);
  let current = -1;
  yield* chunksOf(out, reorderedBatchesOf(trace, grouped, options), (stored) => {
    if (connection[stored.row] === current) {
      out.literal(NEXT_ITEM);
    } else {
      const { client, server, transport } = endpointsOf(trace, stored.row);
      const members = jsonText({ client, server, transport }).slice(0, -1);
      out.text(`${current < 0 ? '' : '\n]},'}\n${members},"exchanges":[\n`);
      current = connection[stored.row];
    }
    writer.write(stored);
  });
  out.text(`${current < 0 ? '' : '\n]}'}\n]}\n`);
  yield out.take();
};

const csv: Exporter = async function* (analysis, rows, options) {
  const out = new ByteBuffer();
  out.text(CSV_HEADER);
  yield* chunksOf(out, batchesOf(analysis.trace, rows, options), (stored) =>
    out.text(csvLine(analysis, stored)),
  );
  yield out.take();
};

const snoop: Exporter = async function* ({ trace }, rows, options) {
  const out = new ByteBuffer();
  const order = messageOrder(trace, rows);
  for (let done = 0; done < order.length; done += BATCH_ROWS) {
    await reportProgress(options, done / order.length);
    const lines = await snoopLines(trace, order, done, done + BATCH_ROWS, options);
    out.text(`${lines.map(snoopText).join('\n')}\n`);
    if (out.isFull) yield out.take();
  }
  yield out.take();
};

const EXPORTERS: Record<ExportFormat, Exporter> = {
  json,
  ndjson,
  csv,
  snoop,
  pcap: ({ trace }, rows, options) => pcapExcerpt(trace, rows, options),
};

/** A chunk is valid only until the next is asked for. */
export async function* exportExchanges(
  analysis: Analysis,
  rows: Uint32Array,
  format: ExportFormat,
  options: ExportOptions = {},
): AsyncGenerator<Uint8Array> {
  for await (const chunk of EXPORTERS[format](analysis, rows, options)) if (chunk.length > 0) yield chunk;
  options.onProgress?.(1);
}
