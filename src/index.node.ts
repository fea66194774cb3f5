// The library under Node: the exports and the types of index.ts, with paths and temporary files.

import type * as library from '.';
import { openCaptureOn, openPacketsOn } from './library/open';
import { nodeInputs } from './node/open-files';

export { CaptureError, FilterError } from '.';

export const openCapture: typeof library.openCapture = (input, options) =>
  openCaptureOn(nodeInputs, input, options);

export const openPackets: typeof library.openPackets = (packets, options) =>
  openPacketsOn(nodeInputs, packets, options);
