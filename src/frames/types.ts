/** How frames are delimited, and how large they may be. */
export interface FrameOptions {
  /**
   * How a body's length is written before it. Default: `"u32le"`.
   *
   * - `"u32le"` and `"u32be"`: four bytes, little-endian or big-endian.
   * - `"varint"`: as in protobuf's delimited messages.
   * - `"content-length"`: the headers of the Language Server and Debug Adapter protocols.
   * - An object describes any other length field. gRPC's is `{ size: 4, offset: 1 }`.
   */
  prefix?: "u32le" | "u32be" | "varint" | "content-length" | {
    /** The size in bytes of the length field, which is an unsigned integer. */
    size: 1 | 2 | 3 | 4 | 8;
    /** Whether the lowest byte comes first. Default: `false`. */
    littleEndian?: boolean;
    /**
     * The number of bytes before the length field, such as a type tag. They count as the start of
     * the body: a reader puts them at the front of each body that it returns, and a writer takes
     * them from the front of each body that it is given. Default: 0.
     */
    offset?: number;
    /**
     * Added to the length field's value to give the number of bytes that follow the field. Default:
     * 0.
     */
    adjust?: number;
  };
  /**
   * The largest body allowed, in bytes. A reader checks this as soon as it has read a frame's
   * prefix. Default: 64 MiB.
   */
  maxFrameSize?: number;
  /** Cancels the reader, or aborts the writer. */
  signal?: AbortSignal;
}
