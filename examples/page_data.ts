/** Streams a page with its data inside a `<script>`, which no text in the data can break out of. */
import { JsonWriter, Pipe, type PipeWriter, TextWriter } from "@sluice/sluice";

const BEFORE = `<!doctype html>
<title>Comments</title>
<script type="application/json" id="data">`;

const AFTER = `</script>
<script>console.log(JSON.parse(document.getElementById("data").textContent));</script>
`;

export function pageWith(data: unknown): Response {
  const { writer, readable } = new Pipe();
  writePage(writer, data).catch((error) => writer.abort(error));
  return new Response(readable, { headers: { "content-type": "text/html; charset=utf-8" } });
}

async function writePage(output: PipeWriter, data: unknown): Promise<void> {
  const html = new TextWriter(output);
  html.write(BEFORE);
  const json = new JsonWriter(output, { escape: "html" });
  await json.write(data);
  json.end();
  html.write(AFTER);
  html.end();
  await output.close();
}
