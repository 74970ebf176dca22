/**
 * The most bytes processed at once. This is large enough to make the overhead of each call small,
 * and small enough to fit the CPU cache.
 */
export const PIECE_SIZE = 65536;
