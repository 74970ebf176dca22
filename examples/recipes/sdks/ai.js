import { createAnthropic } from "@ai-sdk/anthropic";
import { Attachments, localFile } from "@sluice/sluice";
import { generateText } from "ai";

export async function summarize(path, model, providerOptions) {
  const files = new Attachments();
  const provider = createAnthropic({ ...providerOptions, fetch: files.fetch });
  const content = [
    { type: "file", mediaType: "application/pdf", data: files.add(localFile(path)) },
    { type: "text", text: "Summarize this." },
  ];
  const messages = [{ role: "user", content }];
  const { text } = await generateText({ model: provider(model), maxOutputTokens: 1024, messages });
  return text;
}
