/** `httpStore` against a real S3 server, which `interop/with_s3.sh` starts, and a real file server. */
import { assert, assertEquals, assertRejects } from "@std/assert";
import { AwsClient } from "aws4fetch";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import {
  AssetClient,
  AssetCodec,
  AssetError,
  AssetServer,
  directoryStore,
  httpStore,
  textKind,
} from "../../../mod.ts";
import { sample, sha256, STORE_CHECKS } from "../../../tests/assets/stores/conformance.ts";
import { listen, scratchFolder } from "../../../tests/assets/stores/fixtures.ts";
import { noise, toArray, toBytes } from "../../../tests/support/bytes.ts";
import { importRecipe } from "../support/recipes.ts";

const { CI, SLUICE_S3_URL, SLUICE_S3_KEY, SLUICE_S3_READ_KEY, SLUICE_S3_SECRET } = process.env;
const credentials = { accessKeyId: SLUICE_S3_KEY, secretAccessKey: SLUICE_S3_SECRET };
const codec = new AssetCodec({ text: textKind });
const TEXTS = Array.from({ length: 100 }, (_, i) => ({ kind: "text", value: `text ${i}` }));
const FILE = noise(5_000_000);

let bucket: Promise<string> | undefined;

async function makeBucket() {
  assert(SLUICE_S3_URL, "No S3 server is running: run the tests through interop/with_s3.sh");
  const url = `${SLUICE_S3_URL}/test-${crypto.randomUUID()}`;
  const aws = new AwsClient({ ...credentials, service: "s3" });
  const response = await aws.fetch(url, { method: "PUT" });
  assertEquals(response.status, 200, await response.text());
  return url;
}

/** Adds a test that gets the URL of an empty folder in a bucket, and the recipe's function. */
function s3Test(name: string, test) {
  Deno.test({
    name,
    ignore: !SLUICE_S3_URL && !CI,
    async fn() {
      const { s3Store } = await importRecipe("assets", "s3_store.ts");
      await test(`${await (bucket ??= makeBucket())}/${crypto.randomUUID()}`, s3Store);
    },
  });
}

for (const [name, check] of Object.entries(STORE_CHECKS)) {
  s3Test(`a store in S3 ${name}`, (url, s3Store) => check(s3Store(url, credentials)));
}

s3Test("S3's refusal of a wrong key or of no key rejects each call", async (url, s3Store) => {
  const [checksum, bytes] = sample(100);
  for (const store of [s3Store(url, { ...credentials, secretAccessKey: "x" }), httpStore(url)]) {
    for (const call of [store.has, store.get, (checksum) => store.put(checksum, bytes)]) {
      assertEquals((await assertRejects(() => call(checksum), AssetError)).status, 403);
    }
  }
  assertEquals(await s3Store(url, credentials).has(checksum), false);
});

function serveOverHttp(server) {
  return listen((request, response) => server.serve({ readable: request, writable: response }));
}

s3Test("what is uploaded through one server comes down through another", async (url, s3Store) => {
  let checksums, file;
  {
    const server = new AssetServer(codec, s3Store(url, credentials), { accept: true });
    await using first = await serveOverHttp(server);
    await using client = new AssetClient(codec, first.url);
    [checksums, file] = [await client.put(TEXTS), await client.putFile(FILE)];
  }
  await using second = await serveOverHttp(new AssetServer(codec, s3Store(url, credentials)));
  await using client = new AssetClient(codec, second.url);
  await checkDownloads(client, checksums, file);
});

s3Test(
  "a PUT that S3 refuses rejects the upload, directly or through a server",
  async (url, s3Store) => {
    const store = s3Store(url, { ...credentials, accessKeyId: SLUICE_S3_READ_KEY });
    await using direct = new AssetClient(codec, store);
    assertEquals((await assertRejects(() => direct.putFile(FILE), AssetError, "PUT")).status, 403);

    const statuses = new Set();
    const onError = (error) => statuses.add(error.status);
    await using http = await serveOverHttp(
      new AssetServer(codec, store, { accept: true, onError }),
    );
    await using client = new AssetClient(codec, http.url);
    const { code } = await assertRejects(() => client.put(TEXTS), AssetError);
    assertEquals([code, [...statuses]], ["source-failed", [403]]);
    const checksums = await Promise.all(TEXTS.map((asset) => codec.checksum(asset)));
    assertEquals(await client.missing(checksums), checksums);
  },
);

async function checkDownloads(client, checksums: string[], file: string) {
  const got = new Map((await toArray(client.get(checksums))).map((a) => [a.checksum, a.value]));
  assertEquals(checksums.map((checksum) => got.get(checksum)), TEXTS.map(({ value }) => value));
  assertEquals(sha256(await toBytes(client.getFile(file))), sha256(FILE));
  const range = { start: 2_000_000, end: 2_000_100 };
  assertEquals(await toBytes(client.getFile(file, range)), FILE.slice(range.start, range.end));
  const error = await assertRejects(() => toArray(client.get(["0".repeat(64)])), AssetError);
  assertEquals(error.code, "missing");
}

Deno.test("a directory store behind a static file server can be read, and not written", async () => {
  const { publish, subscribe } = await importRecipe("assets", "static_files.ts");
  using folder = scratchFolder();
  await using local = new AssetClient(codec, directoryStore(folder.path));
  const [checksums, file] = [await local.put(TEXTS), await local.putFile(FILE)];
  const server = publish(folder.path);
  await once(server.listen(0, "127.0.0.1"), "listening");
  try {
    await using client = subscribe(codec, `http://127.0.0.1:${server.address().port}`);
    await checkDownloads(client, checksums, file);
    await assertRejects(() => client.put([{ kind: "text", value: "new" }]), AssetError, "405");

    const [damaged] = checksums;
    writeFileSync(join(folder.path, damaged.slice(0, 2), damaged.slice(2)), "\x04textforged");
    const error = await assertRejects(() => toArray(client.get([damaged])), AssetError);
    assertEquals(error.code, "wrong-checksum");
  } finally {
    server.close();
    server.closeAllConnections();
  }
});
