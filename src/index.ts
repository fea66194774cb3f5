// The library. All that is exported here is a promise to its users; docs/library.md describes it.

import type { Capture } from './library/capture';
import type { Input } from './library/inputs';
import {
  openCaptureOn,
  type OpenOptions,
  openPacketsOn,
  type PacketOptions,
  type Platform,
} from './library/open';
import type { Packets } from './library/packets';

export { CaptureError } from './capture';
export { FilterError } from './query';
export type { Capture, Input, OpenOptions, PacketOptions };
export type { Packet } from './library/packets';
export type {
  CaptureInfo,
  Exchange,
  ExportFormat,
  FileHistory,
  FileSummary,
  FindingSummary,
  Summary,
} from './output';

const browser: Platform = (inputs) => ({
  sources: inputs.map((input) => {
    if (typeof input === 'string')
      throw new TypeError('A path can be opened only under Node; give a Blob or bytes.');
    return input;
  }),
});

/** Reads one file, or several as one capture. Rejects with a `CaptureError` if there is nothing to read. */
export function openCapture(input: Input | readonly Input[], options?: OpenOptions): Promise<Capture> {
  return openCaptureOn(browser, input, options);
}

/** Reads packets from an iterable, or from the parser that pcap-parser's `parse()` has just returned. */
export function openPackets(packets: Packets, options?: PacketOptions): Promise<Capture> {
  return openPacketsOn(browser, packets, options);
}
