import { proxy } from 'comlink';
import { type Analysis, analysisOf } from '../findings/analysis';
import type { LinkState } from '../output/link';
import { unpackLinkData } from '../output/link-data';
import type { HandleId } from '../protocols/facts';
import { completeFilter, type Completions } from '../query/complete';
import { compileFilter, FilterError } from '../query/filter';
import { exchangeId, findExchange } from '../trace/rows';
import type { Trace } from '../trace/trace';
import { infoOf } from './capture-status';
import { type Packed, packForLink } from './carried';
import { type Detail, detailOf } from './detail';
import { type ExchangeRow, Listing, type Shown } from './exchange-list';
import { exportChoices, type ExportRequest, runExport } from './exporting';
import { findThings, type FoundThings, nameThings } from './link-things';
import { load } from './loading';
import {
  type CaptureStatus,
  type FilterMistake,
  FIRST_ROWS,
  type Input,
  type Opened,
  type OpeningListener,
  type Sort,
  type TimeRange,
} from './messages';
import { termsOf } from './row-terms';
import { Scope } from './scope';
import { createViewQueries } from './views';

const LONGEST_PAUSE_MS = 400;

/** All that the page can ask of the worker. One capture is open at a time. */
export class Engine {
  readonly views = proxy(createViewQueries(() => this.current()));

  private trace: Trace | null = null;
  /** Null until the trace has been analyzed. */
  private scope: Scope | null = null;
  private serial = 0;
  private opening = new AbortController();
  private exporting = new AbortController();
  /** Rows can move when the pass ends, so the last one that was detailed is kept by its id. */
  private detailed = '';
  private resumePass = (): void => {};

  /** The capture that is open stays until the new one has something to show. Null if another opening overtook this. */
  async open(inputs: Input[], listener: OpeningListener): Promise<Opened | null> {
    const { signal, serial } = this.begin();
    const report = (trace: Trace, phase: CaptureStatus['phase'], progress: number | null): void => {
      if (serial !== this.serial) return;
      this.adopt(trace);
      listener(infoOf({ trace }, { serial, phase, progress }));
    };
    const { analysis, files } = await load(inputs, signal, {
      preparing: listener,
      reading: (trace, fraction) => {
        const isFirst = trace !== this.trace;
        report(trace, 'reading', fraction);
        return isFirst ? this.untilRowsAreShown() : undefined;
      },
      read: (trace) => void (trace === this.trace && report(trace, 'analyzing', null)),
    });
    // An opening that was stopped before it showed anything is not wanted.
    if (analysis.trace !== this.trace && (signal.aborted || serial !== this.serial)) {
      await analysis.trace.source.close();
      return null;
    }
    // Later scans of this capture, for a pcap excerpt, are not the next opening's to stop.
    if (serial === this.serial) this.opening = new AbortController();
    const capture = this.finish(analysis, serial);
    const row = findExchange(analysis.trace, this.detailed);
    return { capture, files, selected: row < 0 ? null : row };
  }

  openCarried(data: string): CaptureStatus {
    const { serial } = this.begin();
    return { ...this.finish(analysisOf(unpackLinkData(data)), serial), names: ['Shared exchange'] };
  }

  /** Ends the reading, and keeps what was read. */
  stop(): void {
    this.opening.abort();
  }

  /** Runs the filter at once, while the page is still working out what to ask. */
  setScope(filter: string, timeRange: TimeRange | null): void {
    this.scope = this.scope?.with(filter, timeRange) ?? null;
    void this.scope?.rowsIgnoringTime;
  }

  checkFilter(text: string): FilterMistake | null {
    try {
      compileFilter(text);
      return null;
    } catch (error) {
      if (!(error instanceof FilterError)) throw error;
      return { message: error.message, start: error.start, end: error.end, suggestion: error.suggestion };
    }
  }

  completeFilter(text: string, caret: number): Completions {
    return completeFilter(this.current().analysis, text, caret);
  }

  termsOf(row: number): ReturnType<typeof termsOf> {
    return termsOf(this.current().analysis, row);
  }

  fileOf(row: number): HandleId {
    return this.current().analysis.paths.fileOf(row);
  }

  /** How many exchanges the table has, and where a row is among them. */
  placeOf(row: number | null, sort: Sort | null): { count: number; position: number | null } {
    const listing = this.listing(sort);
    return { count: listing.count, position: listing.positionOf(row) };
  }

  async listExchanges(
    start: number,
    end: number,
    sort: Sort | null,
  ): Promise<{ start: number; rows: ExchangeRow[] }> {
    return { start, rows: await this.listing(sort).describe(start, end) };
  }

  rowsAreShown(): void {
    this.resumePass();
  }

  rowAt(position: number, sort: Sort | null): number {
    return this.listing(sort).rowAt(position);
  }

  nextTrouble(from: number | null, sort: Sort | null, step: 1 | -1): number | null {
    return this.listing(sort).nextTrouble(from, step);
  }

  detailOf(row: number): Promise<Detail> {
    const shown = this.shown();
    if (!this.scope) this.detailed = exchangeId(shown.trace, row);
    return detailOf(shown, row);
  }

  nameThings(row: number | null, file: HandleId | null): ReturnType<typeof nameThings> {
    return nameThings(this.shown().trace, row, file);
  }

  findThings(link: LinkState): FoundThings {
    return findThings(this.current().analysis, link);
  }

  packForLink(row: number): Promise<Packed> {
    return packForLink(this.current().analysis, row);
  }

  exportChoices(selected: number | null, file: HandleId | null): ReturnType<typeof exportChoices> {
    return exportChoices(this.current(), selected, file);
  }

  export(request: ExportRequest, listener: Parameters<typeof runExport>[3]): ReturnType<typeof runExport> {
    this.exporting = new AbortController();
    return runExport(this.current(), request, this.exporting.signal, listener);
  }

  stopExport(): void {
    this.exporting.abort();
  }

  private begin(): { signal: AbortSignal; serial: number } {
    this.opening.abort();
    this.opening = new AbortController();
    return { signal: this.opening.signal, serial: ++this.serial };
  }

  /** The pass rests meanwhile: it would hold up each question, and take the cores that the page needs. */
  private untilRowsAreShown(): Promise<void> {
    // The decoders' first run is slow, and is over by the time that the page asks. A failure shows then.
    this.listExchanges(0, FIRST_ROWS, null).catch(() => {});
    return new Promise((resume) => {
      this.resumePass = resume;
      setTimeout(resume, LONGEST_PAUSE_MS);
    });
  }

  private adopt(trace: Trace): void {
    if (trace === this.trace) return;
    void this.trace?.source.close();
    this.trace = trace;
    this.scope = null;
    this.detailed = '';
  }

  private finish(analysis: Analysis, serial: number): CaptureStatus {
    this.adopt(analysis.trace);
    this.scope = new Scope(analysis);
    return infoOf(analysis, { serial, phase: 'ready', progress: 1 });
  }

  private shown(): Shown {
    if (!this.trace) throw new Error('No capture is open.');
    return this.scope?.analysis ?? { trace: this.trace };
  }

  private listing(sort: Sort | null): Listing {
    return new Listing(this.shown(), this.scope?.sorted(sort) ?? null);
  }

  private current(): Scope {
    if (!this.scope) throw new Error('The capture is still being read.');
    return this.scope;
  }
}
