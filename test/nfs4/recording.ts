import { fileURLToPath } from 'node:url';

// Both are written by scripts/record-nfs4.ts.
export const CAPTURE = fileURLToPath(new URL('every-operation.pcap.gz', import.meta.url));
export const RECORDING = fileURLToPath(new URL('every-operation.tshark.json.gz', import.meta.url));
