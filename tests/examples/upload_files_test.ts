import { localFile } from "@sluice/sluice";
import { assertEquals, assertRejects } from "@std/assert";
import { Buffer } from "node:buffer";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { askAboutImage, sendMail } from "../../examples/upload_files.ts";
import { arrival, recorder, serveNode } from "../http/loopback.ts";
import { noise } from "../support/bytes.ts";
import { scratch } from "./scratch.ts";

const bytes = noise(1_200_001);
const base64 = Buffer.from(bytes).toString("base64");
const mail = { to: "inbox@example.com", subject: "Scans", text: "Two files.", attachments: [] };

Deno.test("an image on disk reaches a model's API as a data URL", async () => {
  using folder = scratch();
  const path = join(folder.path, "a.png");
  writeFileSync(path, bytes);
  const image = { type: "image/png", content: localFile(path) };
  await using server = await recorder();
  assertEquals(await askAboutImage({ url: server.url, key: "k" }, "What?", image), { ok: true });
  const [{ headers, text }] = await server.all();
  assertEquals(headers.authorization, "Bearer k");
  assertEquals(JSON.parse(text).messages[0].content, [
    { type: "text", text: "What?" },
    { type: "image_url", image_url: { url: `data:image/png;base64,${base64}` } },
  ]);
});

Deno.test("attachments reach a mail API as base64", async () => {
  await using server = await recorder();
  const attachments = [
    { filename: "a.pdf", type: "application/pdf", content: new Blob([bytes]) },
    { filename: "empty", type: "text/plain", content: new Blob([]) },
  ];
  await sendMail({ url: server.url, key: "k" }, { ...mail, attachments });
  assertEquals(JSON.parse((await server.all())[0].text), {
    ...mail,
    attachments: [
      { filename: "a.pdf", type: "application/pdf", content: base64 },
      { filename: "empty", type: "text/plain", content: "" },
    ],
  });
});

Deno.test("an API's refusal is an error with its status and words", async () => {
  await using server = await serveNode(async (request, response) => {
    await arrival(request);
    response.writeHead(401).end("Bad key");
  });
  await assertRejects(() => sendMail({ url: server.url, key: "k" }, mail), Error, "401: Bad key");
});
