/**
 * The most bytes processed in one step: enough to outweigh a call's cost, few enough to stay in
 * cache.
 */
export const PIECE_SIZE = 65536;
