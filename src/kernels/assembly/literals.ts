// The bytes of each literal, as a little-endian number.
export const TRUE_WORD: u64 = 0x65757274;
export const FALSE_WORD: u64 = 0x65736c6166;
export const NULL_WORD: u64 = 0x6c6c756e;
export const NAN_WORD: u64 = 0x4e614e;
export const INFINITY_WORD: u64 = u64(0x7974696e) << 32 | 0x69666e49;
