/** How frames are marked off, and how large they may be. */
export interface FrameOptions {
  /**
   * How a body's length is written before it: in four bytes of either order, or as the varint of
   * protobuf's delimited messages. Default: `"u32le"`.
   */
  prefix?: "u32le" | "u32be" | "varint";
  /** The longest body in bytes, checked at the prefix. Default: 64 MiB. */
  maxFrameSize?: number;
  /** Cancels the reader, or aborts the writer. */
  signal?: AbortSignal;
}
