/** Refusing a request whose client has hashed its body with the placeholders still in it. */
import { nodeCrypto } from "../../bytes/runtime.ts";
import { embeddingOf, isRepeatable } from "../../json/write/internal.ts";
import type { FetchCall } from "./call.ts";
import { FilledBody } from "./filled_body.ts";
import type { Template } from "./template.ts";

/** The headers that hold a hash of the body, in HTTP itself, in cloud APIs and in webhooks. */
const HASH_HEADER =
  /^((content-|repr-)?digest|(x-\w+-|x-)?content-(md5|sha|crc)\w*|x-amz-checksum-(md5|sha|crc|xxh)\w*|x-goog-hash|x-hub-signature(-256)?)$/;
/** The values of those headers that mean "do not check the body". */
const NO_HASH = /^(UNSIGNED-PAYLOAD|do_not_verify)$/;
const ALGORITHM = /md5|sha-?(?:1|256|384|512)/i;

/** Throws if the call's headers have a hash that would be wrong once `template` is filled in. */
export async function refuseWrongHash(call: FetchCall, template: Template): Promise<void> {
  const { headers, signal } = call;
  const hashes: [name: string, value: string][] = [];
  headers.forEach((value, name) => {
    if (HASH_HEADER.test(name) && !NO_HASH.test(value)) hashes.push([name, value]);
  });
  for (const [name, value] of hashes) {
    if (!await isHashOfFilledBody(`${name}: ${value}`, template, signal)) throw wrongHash(name);
  }
  // An AWS signature includes the body's hash, unless `x-amz-content-sha256`, which was checked
  // above, takes the place of that hash.
  const isSigned = headers.get("authorization")?.startsWith("AWS4-");
  if (isSigned && !headers.has("x-amz-content-sha256")) throw wrongHash("authorization");
}

/**
 * Whether `header` holds the hash of the body with its attachments filled in. Checking reads the
 * attachments an extra time, so the result is false if any of them can be read only once.
 */
async function isHashOfFilledBody(
  header: string,
  template: Template,
  signal: FetchCall["signal"],
): Promise<boolean> {
  const algorithm = ALGORITHM.exec(header)?.[0].toLowerCase().replace("-", "");
  const hash = algorithm && nodeCrypto()?.createHash(algorithm);
  const canReadTwice = template.insertions.every(({ content }) =>
    isRepeatable(embeddingOf(content)!)
  );
  if (!hash || !canReadTwice) return false;
  const body = new FilledBody(template);
  try {
    for (let chunk; (chunk = await body.next());) {
      signal?.throwIfAborted();
      hash.update(chunk);
    }
  } catch (error) {
    body.cancel(error);
    throw error;
  }
  const hex = hash.digest("hex");
  const base64 = btoa(hex.replace(/../g, (pair) => String.fromCharCode(parseInt(pair, 16))));
  return header.toLowerCase().includes(hex) || header.includes(base64);
}

function wrongHash(header: string): TypeError {
  return new TypeError(
    `Cannot send an attachment in a body that was hashed for the header ${header}: the hash covers ` +
      "the placeholder and not the file. Have the client leave the body unsigned, or give it the file itself",
  );
}
