import { asBase64, Attachments } from "@sluice/sluice";
import { assertEquals, assertRejects } from "@std/assert";
import { Buffer } from "node:buffer";
import { createHash, createHmac } from "node:crypto";
import process from "node:process";
import { gzipSync } from "node:zlib";
import { encode } from "../../support/bytes.ts";
import { probeSource } from "../../support/probes.ts";
import { post, spy, URL_UNUSED } from "./calls.ts";

const hash = (algorithm, text, encoding = "base64") =>
  createHash(algorithm).update(text).digest(encoding);

/** Takes the CRC32 from the trailer of a gzip member. */
const crc32 = (text) => Buffer.from(gzipSync(text).subarray(-8, -4)).reverse().toString("base64");

/** Divides by Castagnoli's polynomial, as the definition of CRC32C does. */
function crc32c(text) {
  const bits = [...encode(text)].flatMap((byte) =>
    [0, 1, 2, 3, 4, 5, 6, 7].map((i) => byte >> i & 1)
  );
  let rest = 0n;
  for (const [at, bit] of [...bits, ...Array(32).fill(0)].entries()) {
    rest = rest << 1n | BigInt(at < 32 ? bit ^ 1 : bit);
    if (rest >> 32n) rest ^= 0x11edc6f41n;
  }
  const reflected = [...(rest ^ 0xffffffffn).toString(2).padStart(32, "0")].reverse().join("");
  return Buffer.from(parseInt(reflected, 2).toString(16).padStart(8, "0"), "hex").toString(
    "base64",
  );
}

/** Each header's name, and how a client computes its value from the body. */
const SHA_AND_CRC = [
  ["x-amz-content-sha256", (text) => hash("sha256", text, "hex")],
  ["x-ms-content-sha256", (text) => hash("sha256", text)],
  ["x-bz-content-sha1", (text) => hash("sha1", text, "hex").toUpperCase()],
  ["digest", (text) => `SHA-256=${hash("sha256", text)}`],
  ["content-digest", (text) => `sha-512=:${hash("sha512", text)}:`],
  ["repr-digest", (text) => `sha-384=:${hash("sha384", text)}:`],
  ["x-amz-checksum-crc32", crc32],
  ["x-amz-checksum-crc32c", crc32c],
  ["x-goog-hash", (text) => `md5=${hash("md5", text)}, crc32c=${crc32c(text)}`],
];
const MD5 = ["content-md5", (text) => hash("md5", text)];

/** Checks that the placeholder's hash is refused, and that the filled body's hash is then sent. */
async function checkHeader([name, valueFor]) {
  const { fetch, sent } = spy();
  using files = new Attachments({ fetch });
  const value = ["é", files.add(asBase64(probeSource([encode("hi")]).stream))];
  const filled = '["é","aGk="]';
  const send = (hashed) =>
    files.fetch(URL_UNUSED, post(value, { headers: { [name]: valueFor(hashed) } }));
  await assertRejects(
    () => send(JSON.stringify(value)),
    TypeError,
    `hashed for the header ${name}`,
  );
  assertEquals(sent, []);
  await send(filled);
  assertEquals(sent.map(({ text }) => text), [filled]);
}

/** Checks that a body is sent with the headers that `headersFor` computes from its placeholder. */
async function checkSent(headersFor) {
  const { fetch, sent } = spy();
  using files = new Attachments({ fetch });
  const value = files.add(new Uint8Array(3));
  await files.fetch(URL_UNUSED, post(value, { headers: headersFor(JSON.stringify(value)) }));
  assertEquals(sent.map(({ text }) => text), ['"AAAA"']);
}

Deno.test("a hash of the placeholder is refused, and one of the filled body is sent", async () => {
  assertEquals(Buffer.from(crc32c("123456789"), "base64").toString("hex"), "e3069283");
  for (const header of [...SHA_AND_CRC, MD5]) await checkHeader(header);
});

Deno.test("without node:crypto, every hash but MD5 is still recognized", async () => {
  const { getBuiltinModule } = process;
  process.getBuiltinModule = (id) => id === "node:crypto" ? undefined : getBuiltinModule(id);
  const { mainModule } = process;
  process.mainModule = undefined;
  try {
    for (const header of SHA_AND_CRC) await checkHeader(header);
    await checkSent(() => ({ "content-md5": hash("md5", '"AAAA"') }));
  } finally {
    Object.assign(process, { getBuiltinModule, mainModule });
  }
});

Deno.test("a request whose hash can't be shown to be wrong is sent", async () => {
  const authorization = "AWS4-HMAC-SHA256 Credential=test";
  const hmac = createHmac("sha256", "key").update('"AAAA"').digest("hex");
  await checkSent(() => ({ authorization }));
  await checkSent(() => ({ authorization, "x-amz-content-sha256": "UNSIGNED-PAYLOAD" }));
  await checkSent(() => ({ "x-hub-signature-256": `sha256=${hmac}` }));
  await checkSent(() => ({ "x-amz-checksum-crc64nvme": "AAAAAAAAAAA=" }));
  await checkSent(() => ({ "x-amz-checksum-mode": "ENABLED", "want-digest": "sha-256" }));
  await checkSent((text) => ({ "idempotency-key": `sha256-${hash("sha256", text, "hex")}` }));
});

Deno.test("a hashed body with no placeholder is passed through", async () => {
  const { fetch, sent } = spy();
  using files = new Attachments({ fetch });
  files.add(new Uint8Array(3));
  await files.fetch(URL_UNUSED, post(1, { headers: { "content-md5": hash("md5", "1") } }));
  assertEquals(sent.map(({ text }) => text), ["1"]);
});
