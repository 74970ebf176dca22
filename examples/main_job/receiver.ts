/** The receiving end: a loopback server that answers one upload with the SHA-256 of each file. */
import { parseItems } from "@sluice/sluice";
import { type Digest, digest } from "./files.ts";
import { serve } from "./serve.ts";
import { runSide, tell, type Way } from "./side.ts";

export interface ReceiverTask {
  way: Way;
}

type Item<Content> = { name: string; data: Content } | { name: string; text: Content };

async function sluice(request: Request): Promise<Digest[]> {
  const items = parseItems<Item<Digest>>(request, "$.value[*]", {
    converters: {
      "$.value[*].data": (reader) => digest(reader.readBytes()),
      "$.value[*].text": (reader) => digest(reader.readText()),
    },
  });
  const digests = [];
  for await (const item of items) digests.push("data" in item ? item.data : item.text);
  return digests;
}

async function builtIn(request: Request): Promise<Digest[]> {
  const { value }: { value: Item<string>[] } = JSON.parse(await request.text());
  const digests = [];
  for (const item of value) {
    const content = "data" in item ? Uint8Array.fromBase64(item.data) : item.text;
    digests.push(await digest([content]));
  }
  return digests;
}

await runSide(async ({ way }: ReceiverTask) => {
  const answered = Promise.withResolvers<void>();
  const server = serve(async (request) => {
    try {
      return Response.json(await { sluice, builtIn }[way](request));
    } catch (error) {
      return new Response(String(error), { status: 500 });
    } finally {
      answered.resolve();
    }
  });
  tell({ url: server.url });
  await answered.promise;
  await server.stop();
});
