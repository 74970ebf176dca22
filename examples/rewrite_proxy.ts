/**
 * A proxy that sets the `model` of each request. Every other value goes through as it was written,
 * checked but never built or held, however large it is.
 */
import { asRaw, JsonReader, jsonRequest, type JsonWriter, writeJson } from "@sluice/sluice";

/** A handler for `Deno.serve` or `Bun.serve`. On Bun, raise `maxRequestBodySize` too. */
export async function proxy(request: Request, upstream: string, model: string): Promise<Response> {
  const reader = new JsonReader(request);
  let badInput: unknown;

  async function rewrite(json: JsonWriter): Promise<void> {
    if ((await reader.next())?.type !== "beginObject") throw new SyntaxError("Expected an object");
    // A converter flushes before waits of its own. This starts the upstream request.
    await json.beginObject().key("model").string(model).flush();
    for (let key = await reader.next(); key?.type === "key"; key = await reader.next()) {
      if (key.equals("model")) await reader.skip();
      else await json.key(key.get("string")).write(asRaw(reader.readRaw()));
    }
    // Reading to the end first keeps a request with rubbish after it from arriving as valid.
    await reader.next();
    json.endObject();
  }

  const body = {
    [writeJson]: (json: JsonWriter) =>
      rewrite(json).catch((error) => {
        // `fetch` hides why a body failed, each runtime in its own way.
        if (error instanceof SyntaxError) badInput = error;
        reader.cancel(error);
        throw error;
      }),
  };
  try {
    const answer = await fetch(upstream, await jsonRequest(body));
    const type = answer.headers.get("content-type") ?? "application/octet-stream";
    return new Response(answer.body, { status: answer.status, headers: { "content-type": type } });
  } catch (error) {
    reader.cancel(error);
    if (badInput) return new Response(String(badInput), { status: 400 });
    return new Response("The upstream server did not answer", { status: 502 });
  }
}
