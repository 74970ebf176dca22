/** The most that one step of byte work takes on: large enough to amortise, small enough to cache. */
export const PIECE_SIZE = 65536;
