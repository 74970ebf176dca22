/** Refusing a request whose client has hashed its body with the placeholders still in it. */

/**
 * The headers that hold a hash of the body: HTTP's own, and those of the large clouds and of
 * webhooks.
 */
const HASH_HEADER =
  /^((content-|repr-)?digest|(x-\w+-|x-)?content-(md5|sha|crc)\w*|x-amz-checksum-(md5|sha|crc|xxh)\w*|x-goog-hash|x-hub-signature(-256)?)$/;
/** What such a header says when the body is not to be checked. */
const NO_HASH = /^(UNSIGNED-PAYLOAD|do_not_verify)$/;

/** Throws if `headers` have a hash of the body, which would be wrong once the body is filled in. */
export function refuseHashedBody(headers: Headers): void {
  let found: string | undefined;
  headers.forEach((value, name) => {
    if (HASH_HEADER.test(name) && !NO_HASH.test(value)) found ??= name;
  });
  // An AWS signature covers the body, unless this header says that it does not.
  const isSigned = headers.get("authorization")?.startsWith("AWS4-");
  if (isSigned && !headers.has("x-amz-content-sha256")) found ??= "authorization";
  if (!found) return;
  throw new TypeError(
    `Cannot send an attachment in a body that was hashed for the header ${found}: the hash covers ` +
      "the placeholder and not the file. Have the client leave the body unsigned, or give it the file itself",
  );
}
