import { assertEquals } from "@std/assert";
import { ByteBuffer, TextWriter } from "../../mod.ts";
import { encode } from "../support/bytes.ts";

function written(...parts: string[]) {
  const buffer = new ByteBuffer();
  const writer = new TextWriter(buffer);
  for (const part of parts) writer.write(part);
  writer.end();
  return buffer.bytes();
}

Deno.test("text equals TextEncoder's at every split", () => {
  const text = "a😀\ud83d😀\ude00שלום𑄃\ud83d";
  for (let i = 0; i <= text.length; i++) {
    assertEquals(written(text.slice(0, i), "", text.slice(i)), encode(text));
  }
  const long = "x" + "😀".repeat(50_000);
  assertEquals(written(long), encode(long));
});
