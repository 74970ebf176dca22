// What a user's own Jest tests might do. recipe_test.ts runs this in each set-up.
/* global afterAll, beforeAll, expect, test */
import {
  asBase64,
  asText,
  Attachments,
  jsonLength,
  jsonRequest,
  jsonResponse,
  JsonSyntaxError,
  JsonWriter,
  parseItems,
  parseValue,
  Pipe,
  stringifyStream,
} from "@sluice/sluice";
import { Buffer } from "node:buffer";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import process from "node:process";

const bytes = Uint8Array.from({ length: 300_001 }, (_, i) => i * 7);
const base64 = Buffer.from(bytes).toString("base64");

const server = createServer((request, response) => request.pipe(response));
const url = () => `http://127.0.0.1:${server.address().port}/`;
beforeAll(() => new Promise((resolve) => server.listen(0, "127.0.0.1", resolve)));
afterAll(() => server.close().closeAllConnections());

test("this is the environment that was asked for", () => {
  expect("document" in globalThis).toBe(process.env.EXPECTED_ENVIRONMENT === "jsdom");
});

test("a value with a Blob, bytes and a promise is written and read back", async () => {
  const value = {
    blob: new Blob([bytes]),
    bytes,
    text: asText("é😀"),
    later: Promise.resolve([1]),
  };
  expect(await parseValue(stringifyStream(value)))
    .toStrictEqual({ blob: base64, bytes: base64, text: "é😀", later: [1] });
});

test("a promise that Node made counts as a promise", async () => {
  expect(await jsonLength([readFile("package.json", "utf8").then(() => 1)])).toBe(3);
});

test("items come from a response, and bad JSON is a JsonSyntaxError", async () => {
  const rows = Array.from({ length: 20_000 }, (_, id) => ({ id }));
  const items = [];
  for await (const item of parseItems(jsonResponse({ rows }), "$.rows[*]")) items.push(item);
  expect(items).toEqual(rows);
  await expect(parseValue("[1,")).rejects.toBeInstanceOf(JsonSyntaxError);
});

test("jsonRequest uploads", async () => {
  const response = await fetch(url(), await jsonRequest({ data: asBase64(new Blob([bytes])) }));
  expect(await parseValue(response)).toEqual({ data: base64 });
});

test("Attachments upload, with a signal", async () => {
  const files = new Attachments();
  const body = JSON.stringify({ data: files.add(new Blob([bytes])) });
  const { signal } = new AbortController();
  const response = await files.fetch(new Request(url(), { method: "POST", body, signal }));
  expect(await parseValue(response)).toEqual({ data: base64 });
});

test("no class has a method named undefined", () => {
  for (const type of [Attachments, JsonWriter, Pipe]) {
    expect(Object.getOwnPropertyNames(type.prototype)).not.toContain("undefined");
  }
});
