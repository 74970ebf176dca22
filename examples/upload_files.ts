/** Uploads in the shapes that model and mail APIs take, with no file held in memory. */
import { asBase64, asDataUrl, type ByteSource, jsonRequest } from "@sluice/sluice";

export interface Upload {
  /** The media type, such as `image/png`. */
  type: string;
  /** `localFile(path)`, a `File`, or any stream. */
  content: ByteSource;
}

export interface Api {
  url: string;
  key: string;
}

export interface Mail {
  to: string;
  subject: string;
  text: string;
  attachments: (Upload & { filename: string })[];
}

/** Asks a model about an image, which goes as a `data:` URL. */
export function askAboutImage(api: Api, question: string, image: Upload): Promise<unknown> {
  const content = [
    { type: "text", text: question },
    { type: "image_url", image_url: { url: asDataUrl(image.content, { type: image.type }) } },
  ];
  return post(api, { messages: [{ role: "user", content }] });
}

/** Sends a mail, with each attachment as base64. */
export function sendMail(api: Api, mail: Mail): Promise<unknown> {
  const attachments = mail.attachments.map((file) => ({
    ...file,
    content: asBase64(file.content),
  }));
  return post(api, { ...mail, attachments });
}

async function post({ url, key }: Api, body: unknown): Promise<unknown> {
  const headers = { authorization: `Bearer ${key}` };
  const response = await fetch(url, await jsonRequest(body, { headers }));
  if (!response.ok) throw new Error(`The API said ${response.status}: ${await response.text()}`);
  return response.json();
}
