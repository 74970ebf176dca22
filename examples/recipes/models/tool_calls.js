import { PartialParser } from "@sluice/sluice";

export async function callsFromOpenAI(client, request, show) {
  const calls = new Map();
  for await (
    const { choices } of await client.chat.completions.create({ ...request, stream: true })
  ) {
    for (const { index, id, function: part } of choices[0]?.delta.tool_calls ?? []) {
      if (!calls.has(index)) calls.set(index, begin(id, part.name));
      add(calls.get(index), part?.arguments, show);
    }
  }
  return Array.from(calls.values(), finish);
}

export async function callsFromAnthropic(client, request, show) {
  const calls = new Map();
  const stream = await client.messages.create({ ...request, stream: true });
  for await (const { index, content_block: block, delta } of stream) {
    if (block?.type === "tool_use") calls.set(index, begin(block.id, block.name));
    if (calls.has(index)) add(calls.get(index), delta?.partial_json, show);
  }
  return Array.from(calls.values(), finish);
}

const begin = (id, name) => ({ id, name, parser: new PartialParser(), isEmpty: true });

function add(call, delta, show) {
  if (!delta) return;
  call.isEmpty = false;
  call.parser.push(delta);
  show(call.id, call.parser.snapshot());
}

// A call with no arguments may come with no text at all.
const finish = ({ id, name, parser, isEmpty }) => ({
  id,
  name,
  input: isEmpty ? {} : parser.end(),
});
