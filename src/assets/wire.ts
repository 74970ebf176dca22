/**
 * Wire format, version 1, which docs/asset-format.md defines in full.
 *
 * ```text
 * request                                            its answer
 * get      = hello scope? want* end                  hello asset* (end | error)
 * missing  = hello scope? query want* end            hello (limit want* end | error)
 * put      = hello scope? upload asset* end          hello (end | error)
 *            hello recall end                        hello end
 *
 * frame    = length:u32le body                       length counts the body
 * hello    = "H" "SLUICE" 0x01                       the last byte is the version
 * scope    = "S" text
 * want     = "W" checksum[32]*
 * asset    = "A" checksum[32] kindLength:u8 kind payload
 * end      = "E" count:u32le                         the number of asset or want frames
 * error    = "X" code:u8 message
 * cancel   = "C"
 * query    = "Q"
 * upload   = "U"
 * limit    = "L" maxAssetSize:u32le
 * recall   = "R" distance:u32le                      cancels an earlier request; 1 is the latest
 * checksum = SHA-256(kindLength kind payload)
 * ```
 */

/** Frame types. The hello and cancel frames never vary: see `HELLO_FRAME` and `CANCEL_FRAME`. */
export const SCOPE = 0x53;
export const WANT = 0x57;
export const ASSET = 0x41;
export const END = 0x45;
export const ERROR = 0x58;
export const QUERY = 0x51;
export const UPLOAD = 0x55;
export const LIMIT = 0x4c;
export const RECALL = 0x52;

export const VERSION = 1;

/** The codes of an error frame. */
export const BAD_REQUEST = 1;
export const SOURCE_FAILED = 2;
export const CANCELLED = 3;
/** The next three codes occur only in answers to `missing` and `put`. */
export const REFUSED = 4;
export const WRONG_CHECKSUM = 5;
export const TOO_LARGE = 6;

export const PREFIX_SIZE = 4;
export const CHECKSUM_SIZE = 32;
export const MAX_KIND_SIZE = 255;
export const DEFAULT_MAX_ASSET_SIZE = 67108864;

/**
 * The offset of `kindLength` in an asset frame's body. The checksum covers everything from this
 * offset to the end of the body.
 */
export const CONTENT_START = 33;

/** The most bytes that an asset frame's body holds besides its payload. */
export const MAX_HEADER_SIZE = 289;

/** Every server accepts request frames with bodies of up to this size, whatever its limits. */
export const SAFE_REQUEST_FRAME_SIZE = 65537;

/**
 * Limits pipelining: the total size of the requests that a client has sent after the request now
 * being answered. A request counts as its bytes, without any assets, plus `REQUEST_OVERHEAD`. A
 * server reads ahead by four times this limit, so it sees every cancel.
 */
export const PIPELINE_SIZE = 524288;
export const REQUEST_OVERHEAD = 1024;

/** The longest scope, in bytes. */
export const MAX_SCOPE_SIZE = 65536;

/** The longest text in an error frame, in bytes. Every client accepts a text this long. */
export const MAX_MESSAGE_SIZE = 255;

/** The whole hello frame, including its length prefix. */
export const HELLO_FRAME: readonly number[] = [8, 0, 0, 0, 72, 83, 76, 85, 73, 67, 69, 1];

/** The whole cancel frame. */
export const CANCEL_FRAME: readonly number[] = [1, 0, 0, 0, 67];
