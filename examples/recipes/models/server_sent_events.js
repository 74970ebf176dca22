import { parsePartial } from "@sluice/sluice";
import { EventSourceParserStream } from "eventsource-parser/stream";

async function* deltas(response) {
  if (!response.ok) throw new Error(`HTTP ${response.status}: ${await response.text()}`);
  const text = response.body.pipeThrough(new TextDecoderStream());
  for await (const { data } of text.pipeThrough(new EventSourceParserStream())) {
    if (data === "[DONE]") return;
    const { error, choices } = JSON.parse(data);
    if (error) throw new Error(error.message);
    yield choices[0]?.delta.content ?? "";
  }
}

export function fromEvents(response) {
  return parsePartial(deltas(response), { extract: true, snapshots: true });
}
