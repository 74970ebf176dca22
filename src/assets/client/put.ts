/** Implements the `missing`, `put` and `putFile` methods of `AssetClient`. */
import { Pace } from "../../bytes/turns.ts";
import { BytePuller } from "../../io/byte_puller.ts";
import { openSource, sourceSize } from "../../io/source.ts";
import type { ByteSource } from "../../io/types.ts";
import { checkChecksum } from "../checksum.ts";
import type { AssetSource } from "../codec/asset_source.ts";
import { BodyEncoder } from "../codec/body_encoder.ts";
import { kindHeader } from "../content.ts";
import { Chunker } from "../files/chunker.ts";
import { CHUNK_KIND, encodeList, LIST_KIND } from "../files/list.ts";
import { ListBuilder } from "../files/list_builder.ts";
import type { Checksum } from "../types.ts";
import { CONTENT_START } from "../wire.ts";
import type { Call } from "./call.ts";
import { inBatches } from "./download.ts";
import { Retries } from "./retries.ts";
import { Uploader } from "./uploader.ts";

/** The most checksums in a `missing` request. Encoding that many takes about a millisecond. */
const MAX_QUERY_CHECKSUMS = 8192;

/** The cost of one pull from a source, for `Pace`: as slow as hashing this many bytes. */
const PULL_WORK = 256;

const CHUNK_HEADER = /* @__PURE__ */ kindHeader(CHUNK_KIND);
const LIST_HEADER = /* @__PURE__ */ kindHeader(LIST_KIND);

export async function listMissing(call: Call, checksums: Set<Checksum>): Promise<Checksum[]> {
  const { backend, maxWanted } = call.client;
  const retries = new Retries(call.client.retries);
  const result: Checksum[] = [];
  call.throwIfFailed();
  for (const batch of inBatches(checksums, Math.min(maxWanted, MAX_QUERY_CHECKSUMS))) {
    let reply;
    while (!reply) {
      reply = await backend.missing([...batch], call).catch((error) =>
        call.backOff(retries, error)
      );
    }
    retries.reset();
    for (const checksum of batch) {
      if (reply.missing.has(checksum) || backend.damage.has(checksum)) result.push(checksum);
    }
  }
  return result;
}

export async function putAssets(call: Call, source: AssetSource): Promise<Checksum[]> {
  const encoder = new BodyEncoder(call.client.catalog);
  const uploader = new Uploader(call);
  const checksums: Checksum[] = [];
  call.onFailure((reason) => source.cancel(reason));
  await source.forEach(async (asset) => {
    uploader.write(encoder.encode(asset).subarray(CONTENT_START));
    if (asset.checksum !== undefined) checkChecksum(asset.checksum);
    checksums.push(await uploader.commit(asset.checksum));
  });
  call.throwIfFailed();
  await uploader.finish();
  return checksums;
}

export async function putFile(
  call: Call,
  source: ByteSource,
  onProgress: ((bytes: number, total: number | undefined) => void) | undefined,
): Promise<Checksum> {
  // Ignore a failure to get the size: if the source is unreadable, reading it reports that.
  const sizing = onProgress && sourceSize(source).catch(() => undefined);
  const input = new BytePuller(openSource(source), false);
  call.onFailure((reason) => input.cancel(reason));
  const total = await sizing;

  const uploader = new Uploader(call, onProgress && ((bytes) => onProgress(bytes, total)));
  const lists = new ListBuilder((list) => {
    uploader.write(LIST_HEADER);
    uploader.write(encodeList(list));
    return uploader.commit();
  });
  const chunker = new Chunker();
  const pace = new Pace();
  let size = 0;
  async function endChunk(): Promise<void> {
    uploader.position += size;
    await lists.addChunk({ checksum: await uploader.commit(), size });
    size = 0;
  }

  for (;;) {
    call.throwIfFailed();
    let piece = input.take();
    if (!piece) {
      if (input.isDone) break;
      const waiting = pace.spend(PULL_WORK) ?? input.pull();
      if (waiting) await waiting;
    }
    while (piece?.length) {
      const chunkEnd = chunker.scan(piece);
      const count = chunkEnd || piece.length;
      if (size === 0) uploader.write(CHUNK_HEADER);
      uploader.write(piece.subarray(0, count));
      size += count;
      piece = piece.subarray(count);
      if (chunkEnd > 0) await endChunk();
    }
  }
  if (size > 0) await endChunk();
  const checksum = await lists.finish();
  await uploader.finish();
  return checksum;
}
