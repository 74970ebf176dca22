import { zodOutputFormat } from "@anthropic-ai/sdk/helpers/zod";
import { parsePartial } from "@sluice/sluice";
import { zodResponseFormat } from "openai/helpers/zod";

export async function* fromOpenAI(client, request, schema) {
  const response_format = zodResponseFormat(schema, "answer");
  const stream = await client.chat.completions.create({
    ...request,
    response_format,
    stream: true,
  });
  async function* deltas() {
    for await (const { choices } of stream) yield choices[0]?.delta.content ?? "";
  }
  yield* parsePartial(deltas(), { schema, snapshots: true });
}

export async function* fromAnthropic(client, request, schema) {
  const output_config = { format: zodOutputFormat(schema) };
  const stream = await client.messages.create({ ...request, output_config, stream: true });
  async function* deltas() {
    for await (const { delta } of stream) if (delta?.type === "text_delta") yield delta.text;
  }
  yield* parsePartial(deltas(), { schema, snapshots: true });
}
