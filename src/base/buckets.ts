/** Items sorted by key: those of key `k` are `items[starts[k]]` up to `items[starts[k + 1]]`, in rising order. */
export interface Buckets {
  starts: Uint32Array;
  items: Uint32Array;
}

/** A counting sort of the positions in `keys`. Those whose key is 0 are left out. */
export function bucketsOf(keys: Uint32Array, keyEnd: number): Buckets {
  const starts = new Uint32Array(keyEnd + 1);
  for (let item = 0; item < keys.length; item++) starts[keys[item]]++;
  starts[0] = 0;
  for (let key = 1; key <= keyEnd; key++) starts[key] += starts[key - 1];
  const items = new Uint32Array(starts[keyEnd]);
  for (let item = keys.length - 1; item >= 0; item--) {
    if (keys[item] !== 0) items[--starts[keys[item]]] = item;
  }
  return { starts, items };
}
