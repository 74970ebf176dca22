import Anthropic from "@anthropic-ai/sdk";
import { Attachments, localFile } from "@sluice/sluice";

export async function summarize(path, model, clientOptions) {
  const files = new Attachments();
  const client = new Anthropic({ ...clientOptions, fetch: files.fetch });
  const data = files.add(localFile(path)); // A short placeholder. Nothing is read yet.
  const source = { type: "base64", media_type: "application/pdf", data };
  const content = [{ type: "document", source }, { type: "text", text: "Summarize this." }];
  const messages = [{ role: "user", content }];
  return await client.messages.create({ model, max_tokens: 1024, messages });
}
