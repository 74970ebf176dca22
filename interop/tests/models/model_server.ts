/** A loopback server that streams an answer in each vendor's wire format. */
import { text as readText } from "node:stream/consumers";
import { serveNode } from "../../../tests/http/loopback.ts";
import { split } from "../../../tests/support/bytes.ts";
import { gate } from "../../../tests/support/probes.ts";

/** The deltas of one tool call's arguments. */
export interface Call {
  id: string;
  name: string;
  deltas: string[];
}

const data = (value: unknown) => `data: ${JSON.stringify(value)}\n\n`;
const chunk = (delta: object, finish_reason: string | null = null) =>
  data({ object: "chat.completion.chunk", choices: [{ index: 0, delta, finish_reason }] });
const completion = (events: string[], reason: string) => [
  chunk({ role: "assistant", content: null }),
  ": keep-alive\n\n",
  ...events,
  chunk({}, reason),
  data({ object: "chat.completion.chunk", choices: [], usage: { total_tokens: 1 } }),
  "data: [DONE]\n\n",
];

const named = (type: string, rest = {}) => `event: ${type}\n${data({ type, ...rest })}`;
const block = (index: number, content_block: object, deltas: object[]) => [
  named("content_block_start", { index, content_block }),
  ...deltas.map((delta) => named("content_block_delta", { index, delta })),
  named("content_block_stop", { index }),
];
const message = (events: string[], stop_reason: string) => [
  named("message_start", { message: { type: "message", role: "assistant", content: [] } }),
  named("ping"),
  ...block(0, { type: "thinking", thinking: "" }, [{ type: "thinking_delta", thinking: "{ hm" }]),
  ...events,
  named("message_delta", { delta: { stop_reason }, usage: { output_tokens: 1 } }),
  named("message_stop"),
];

/** The events of a text, of tool calls, and of a failure midway. */
export const WIRE = {
  OpenAI: {
    text: (deltas: string[]) => completion(deltas.map((content) => chunk({ content })), "stop"),
    calls(calls: Call[]) {
      const part = (index: number, rest: object) => chunk({ tool_calls: [{ index, ...rest }] });
      const events = calls.map(({ id, name }, index) =>
        part(index, { id, type: "function", function: { name, arguments: "" } })
      );
      // Parallel calls may take turns.
      for (let turn = 0; calls.some(({ deltas }) => turn < deltas.length); turn++) {
        for (const [index, { deltas }] of calls.entries()) {
          if (deltas[turn]) events.push(part(index, { function: { arguments: deltas[turn] } }));
        }
      }
      return completion(events, "tool_calls");
    },
    failure: (message: string) => data({ error: { message } }),
  },
  Anthropic: {
    text(deltas: string[]) {
      const parts = deltas.map((text) => ({ type: "text_delta", text }));
      return message(block(1, { type: "text", text: "" }, parts), "end_turn");
    },
    calls(calls: Call[]) {
      const part = (partial_json: string) => ({ type: "input_json_delta", partial_json });
      const blocks = calls.flatMap(({ id, name, deltas }, i) =>
        block(i + 1, { type: "tool_use", id, name, input: {} }, ["", ...deltas].map(part))
      );
      return message(blocks, "tool_use");
    },
    failure: (message: string) => named("error", { error: { type: "overloaded_error", message } }),
  },
};

/** Sends the texts among `script`, cut inside their characters, and awaits the promises. */
export async function serveModel(script: (string | Promise<unknown>)[], status = 200) {
  const requests: unknown[] = [];
  const closed = gate();
  const server = await serveNode(async (request, response) => {
    request.socket.on("close", () => closed.open());
    requests.push(JSON.parse(await readText(request)));
    response.writeHead(status, { "content-type": "text/event-stream" });
    for (const step of script) {
      if (typeof step !== "string") await step;
      else for (const piece of split(new TextEncoder().encode(step), 7)) response.write(piece);
    }
    response.end();
  });
  return { ...server, requests, closed: closed.promise };
}
