// The thread of `ThreadPager`. It is sent parts of shared arrays, and changes nothing in them.

import { parentPort } from 'node:worker_threads';

const PAGE_BYTES = 4096;

parentPort?.on('message', (parts: ArrayBufferView[]) => {
  for (const { buffer, byteOffset, byteLength } of parts) {
    const bytes = new Uint8Array(buffer, byteOffset, byteLength);
    // It must be a write, and an atomic one cannot undo a write of the pass, should that have caught up.
    for (let at = 0; at < byteLength; at += PAGE_BYTES) Atomics.or(bytes, at, 0);
  }
});
