/**
 * Exact percentiles by nearest rank: each is the least value that at least that share of the values do not
 * exceed. The percents must rise. The values are reordered.
 */
export function percentilesOf(values: Float64Array, percents: readonly number[]): number[] {
  let start = 0;
  return percents.map((percent) => {
    if (values.length === 0) return NaN;
    const rank = Math.max(0, Math.ceil((values.length * percent) / 100) - 1);
    select(values, start, rank);
    start = rank;
    return values[rank];
  });
}

/** Far more than good pivots need. An order that defeats them is sorted instead, to stay clear of quadratic time. */
const MOST_ROUNDS = 64;

/** Quickselect: puts the value of that rank in its place, several times faster than a sort would. */
function select(values: Float64Array, start: number, rank: number): void {
  let low = start;
  let high = values.length - 1;
  for (let round = 0; low < high; round++) {
    if (round === MOST_ROUNDS) {
      values.subarray(low, high + 1).sort();
      return;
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
}

function middleOf(first: number, second: number, third: number): number {
  return Math.max(Math.min(first, second), Math.min(Math.max(first, second), third));
}
