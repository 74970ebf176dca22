import Anthropic from "@anthropic-ai/sdk";
import { asBase64, Attachments } from "@sluice/sluice";
import { createReadStream } from "node:fs";
import { stat } from "node:fs/promises";

const files = new Attachments();

export async function summarize(path, model, clientOptions) {
  const client = new Anthropic({ ...clientOptions, fetch: files.fetch });
  const { size } = await stat(path);
  const data = files.add(asBase64(() => createReadStream(path), { size }));
  const source = { type: "base64", media_type: "application/pdf", data };
  const content = [{ type: "document", source }, { type: "text", text: "Summarize this." }];
  const messages = [{ role: "user", content }];
  try {
    return await client.messages.create({ model, max_tokens: 1024, messages });
  } finally {
    files.delete(data);
  }
}
