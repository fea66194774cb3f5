export type Ids = Uint8Array | Uint16Array | Uint32Array;

/** The narrowest array for values below `end`. Touching fresh memory costs more than most loops over it do. */
export function idArray(length: number, end: number): Ids {
  if (end <= 2 ** 8) return new Uint8Array(length);
  return end <= 2 ** 16 ? new Uint16Array(length) : new Uint32Array(length);
}
