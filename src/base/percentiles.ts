/** The position, in sorted order, of the least of `count` values that at least this share of them do not exceed. */
export function nearestRank(percent: number, count: number): number {
  return Math.max(0, Math.ceil((count * percent) / 100) - 1);
}

/** Far more than good pivots need. An order that defeats them is sorted instead, to stay clear of quadratic time. */
const MOST_ROUNDS = 64;

/** Quickselect: the value that a sort would put at `rank`, several times faster. The values are reordered. */
export function valueAtRank(values: Float64Array, rank: number): number {
  let low = 0;
  let high = values.length - 1;
  for (let round = 0; low < high; round++) {
    if (round === MOST_ROUNDS) {
      values.subarray(low, high + 1).sort();
      break;
    }
    const pivot = middleOf(values[low], values[rank], values[high]);
    let left = low;
    let right = high;
    while (left <= right) {
      while (values[left] < pivot) left++;
      while (values[right] > pivot) right--;
      if (left > right) break;
      const moved = values[left];
      values[left++] = values[right];
      values[right--] = moved;
    }
    if (right < rank) low = left;
    if (rank < left) high = right;
  }
  return values[rank];
}

function middleOf(first: number, second: number, third: number): number {
  return Math.max(Math.min(first, second), Math.min(Math.max(first, second), third));
}
