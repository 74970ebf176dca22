/**
 * Uploads in the shapes that model and mail APIs take. No file is held in memory if its `Blob` is
 * on disk: `await openAsBlob(path)` from `node:fs`, or `Bun.file(path)`.
 */
import { asBase64, asDataUrl, jsonRequest } from "@sluice/sluice";

export interface Api {
  url: string;
  key: string;
}

export interface Mail {
  to: string;
  subject: string;
  text: string;
  attachments: { filename: string; content: Blob }[];
}

/** Asks a model about an image, which goes as a `data:` URL of the blob's own type. */
export function askAboutImage(api: Api, question: string, image: Blob): Promise<unknown> {
  const content = [
    { type: "text", text: question },
    { type: "image_url", image_url: { url: asDataUrl(image) } },
  ];
  return post(api, { messages: [{ role: "user", content }] });
}

/** Sends a mail, with each attachment as base64. */
export function sendMail(api: Api, mail: Mail): Promise<unknown> {
  const attachments = mail.attachments.map(({ filename, content }) => ({
    filename,
    type: content.type,
    content: asBase64(content),
  }));
  return post(api, { ...mail, attachments });
}

async function post({ url, key }: Api, body: unknown): Promise<unknown> {
  const headers = { authorization: `Bearer ${key}` };
  const response = await fetch(url, await jsonRequest(body, { headers }));
  if (!response.ok) throw new Error(`The API said ${response.status}: ${await response.text()}`);
  return response.json();
}
