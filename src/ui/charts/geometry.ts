/** In CSS pixels from a chart's top left corner. */
export interface Point {
  x: number;
  y: number;
}

export interface Box extends Point {
  width: number;
  height: number;
}

export function clamp(value: number, least: number, most: number): number {
  return Math.max(least, Math.min(value, most));
}

export function centreOf(box: Box): Point {
  return { x: box.x + box.width / 2, y: box.y + box.height / 2 };
}

export function boxBetween(one: Point, other: Point): Box {
  const [x, y] = [Math.min(one.x, other.x), Math.min(one.y, other.y)];
  return { x, y, width: Math.abs(one.x - other.x), height: Math.abs(one.y - other.y) };
}

export function pointWithin({ x, y }: Point, box: Box): Point {
  return { x: clamp(x, box.x, box.x + box.width), y: clamp(y, box.y, box.y + box.height) };
}

/** The mark with the least cost below `limit`; of equals the last, which is drawn on top. */
function cheapest<M>(marks: readonly M[], limit: number, costOf: (mark: M) => number): M | null {
  let best: M | null = null;
  for (const mark of marks) {
    const cost = costOf(mark);
    if (cost <= limit) [best, limit] = [mark, cost];
  }
  return best;
}

/** The mark under the point or, failing that, the nearest within `reach`: a speck can be hit too. */
export function markNear<M extends Box>(marks: readonly M[], point: Point, reach: number): M | null {
  return cheapest(marks, reach, (mark) => {
    const nearest = pointWithin(point, mark);
    return Math.hypot(nearest.x - point.x, nearest.y - point.y);
  });
}

/** Where an arrow key leads: the nearest mark that way, with a liking for those in line. */
export function markToward<M extends Box>(marks: readonly M[], from: M, direction: Point): M | null {
  const origin = centreOf(from);
  return cheapest(marks, Number.MAX_VALUE, (mark) => {
    const centre = centreOf(mark);
    const [x, y] = [centre.x - origin.x, centre.y - origin.y];
    const along = x * direction.x + y * direction.y;
    return along > 0.01 ? along + 4 * Math.abs(x * direction.y + y * direction.x) : Infinity;
  });
}
