/** The most bytes processed at once. That makes the cost per call small, and fits the CPU cache. */
export const PIECE_SIZE = 65536;
