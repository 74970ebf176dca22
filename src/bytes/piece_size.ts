/** The most bytes in one step of work: enough to outweigh a call, and few enough for the cache. */
export const PIECE_SIZE = 65536;
