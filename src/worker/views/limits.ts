/** How many groups Latency lists until it is asked for more. */
export const FIRST_DISTRIBUTIONS = 30;
