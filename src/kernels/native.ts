/** The runtime's own base64 and hex codecs, which use wider vectors than WebAssembly has. */
import { BACKSLASH, MINUS } from "../bytes/ascii.ts";
import { type NativeCodecs, nodeLatin1Slice } from "../bytes/runtime.ts";
import { decoder, encoder } from "../bytes/utf8.ts";
import type { ReadKernels, WriteKernels } from "./kernels.ts";
import { decodeBase64 as decodeFewDigits } from "./portable/base64.ts";

const STANDARD = { alphabet: "base64" };
const URL_SAFE = { alphabet: "base64url" };

/** Deno takes over 10 ms to load `Buffer`, so use it only once this many bytes are converted. */
const BYTES_BEFORE_BUFFER = 8 * 1024 * 1024;

let convertedBytes = 0;

/** Converts ASCII bytes to a string. `Buffer` just copies them, so it beats `TextDecoder`. */
function asciiToString(bytes: Uint8Array, start: number, end: number): string {
  const slice = (convertedBytes += end - start) > BYTES_BEFORE_BUFFER && nodeLatin1Slice();
  return slice ? slice.call(bytes, start, end) : decoder.decode(bytes.subarray(start, end));
}

function native(bytes: Uint8Array): NativeCodecs {
  return bytes as unknown as NativeCodecs;
}

/**
 * Encodes `bytes` into a new array. For base64, `bytes.length` must be a multiple of 3. Uses
 * `encode` because it is faster than `encodeInto` on a new array, which the runtime would first
 * fill with zeroes.
 */
export function encodeNatively(
  bytes: Uint8Array,
  encoding: "base64" | "base64url" | "hex",
): Uint8Array<ArrayBuffer> {
  if (encoding === "hex") return encoder.encode(native(bytes).toHex());
  return encoder.encode(native(bytes).toBase64(encoding === "base64" ? undefined : URL_SAFE));
}

/** Returns `kernels` with the runtime's base64 and hex encoders. */
export function withNativeEncoders(kernels: WriteKernels): WriteKernels {
  return {
    ...kernels,

    encodeBase64(bytes, isUrl, target, at) {
      encoder.encodeInto(native(bytes).toBase64(isUrl ? URL_SAFE : STANDARD), target.subarray(at));
    },

    encodeHex(bytes, target, at) {
      encoder.encodeInto(native(bytes).toHex(), target.subarray(at));
    },
  };
}

/** Returns `kernels` with the runtime's base64 decoder. */
export function withNativeDecoder(kernels: ReadKernels): ReadKernels {
  return {
    ...kernels,

    decodeBase64(text, state, target) {
      // The native decoder can't handle escapes or partial groups. Give it only the whole groups in
      // the middle, and leave both ends to the kernel.
      const start = -state.digits & 3;
      const end = start + (text.length - start - 4 & ~3);
      const hasEarlyEscape = text.subarray(0, start + 80).includes(BACKSLASH);
      if (state.digit62 < 0 || end <= start || hasEarlyEscape) {
        return kernels.decodeBase64(text, state, target);
      }
      let stop = decodeFewDigits(text.subarray(0, start), state, target);
      if (stop < start) return stop;
      // The first group is still unfinished if a raw line break took the place of a digit.
      if (state.digits > 0) return stop + kernels.decodeBase64(text.subarray(stop), state, target);
      try {
        const { written } = native(target.subarray(state.written)).setFromBase64(
          asciiToString(text, start, end),
          state.digit62 === MINUS ? URL_SAFE : STANDARD,
        );
        // Accept the result only if it has the full length. A shorter result means that the native
        // decoder skipped spaces or padding, which the kernel must check.
        if (written === (end - start) / 4 * 3) {
          state.written += written;
          stop = end;
        }
      } catch {
        // The kernel decodes the same part again, and finds the escape or the invalid character.
      }
      const decodeRest = stop === end ? decodeFewDigits : kernels.decodeBase64;
      return stop + decodeRest(text.subarray(stop), state, target);
    },
  };
}
