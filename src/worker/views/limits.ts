/** How many groups Latency lists until it is asked for more. */
export const FIRST_DISTRIBUTIONS = 30;

/** How many of the slowest calls Latency lists. */
export const SLOWEST_CALLS = 6;

/** How many steps of time the waterfall tells apart. It is the same at any width, so that it can be prepared. */
export const WATERFALL_SLOTS = 480;
