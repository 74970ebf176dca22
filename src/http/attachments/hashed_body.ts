/**
 * Refusing a request whose client hashed the body while the placeholders were still in it. A hash
 * that does not match that text is allowed: it may be the hash of the final body, and the server
 * will check it.
 */
import { nodeCrypto } from "../../bytes/runtime.ts";
import { ignore } from "../../bytes/settle.ts";
import { encoder } from "../../bytes/utf8.ts";

/** The headers that hold a hash of the body, in HTTP itself and in cloud APIs. */
const HASH_HEADER =
  /^((content-|repr-)?digest|(x-\w+-|x-)?content-(md5|sha|crc)\w*|x-amz-checksum-\w+|x-goog-hash)$/;
const ALGORITHMS = /md5|sha-?(?:1|256|384|512)|crc32c?/g;
const CRC_POLYNOMIALS: Record<string, number> = { crc32: 0xedb88320, crc32c: 0x82f63b78 };

/** Throws if a header holds a hash of `text`, which is the body with its placeholders. */
export async function refuseHashOf(text: string, headers: Headers): Promise<void> {
  const hashHeaders: [name: string, value: string][] = [];
  headers.forEach((value, name) => {
    if (HASH_HEADER.test(name)) hashHeaders.push([name, value]);
  });
  for (const [name, value] of hashHeaders) {
    // The algorithm is in the name, as in `Content-MD5`, or in the value, as in `sha-256=:…:`.
    for (const algorithm of `${name} ${value}`.toLowerCase().match(ALGORITHMS) ?? []) {
      // Skip the check if the runtime lacks the algorithm. For example, browsers have no MD5.
      const hex = await hexDigest(algorithm.replace("-", ""), encoder.encode(text)).catch(ignore);
      if (hex && (value.toLowerCase().includes(hex) || value.includes(hexToBase64(hex)))) {
        throw new TypeError(
          `Cannot send an attachment in a body that was hashed for the header ${name}: the hash covers ` +
            "the placeholder and not the file. Have the client leave the body unsigned, or give it the file itself",
        );
      }
    }
  }
}

async function hexDigest(algorithm: string, bytes: Uint8Array<ArrayBuffer>): Promise<string> {
  const polynomial = CRC_POLYNOMIALS[algorithm];
  if (polynomial) return crc32(bytes, polynomial).toString(16).padStart(8, "0");
  const node = nodeCrypto();
  if (node) return node.createHash(algorithm).update(bytes).digest("hex");
  const digest = await crypto.subtle.digest(algorithm.replace("sha", "SHA-"), bytes);
  return Array.from(new Uint8Array(digest), (byte) => byte.toString(16).padStart(2, "0")).join("");
}

function crc32(bytes: Uint8Array, polynomial: number): number {
  let crc = ~0;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? polynomial : 0);
  }
  return ~crc >>> 0;
}

function hexToBase64(hex: string): string {
  return btoa(hex.replace(/../g, (pair) => String.fromCharCode(parseInt(pair, 16))));
}
