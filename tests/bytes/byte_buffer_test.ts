import { assertEquals, assertThrows } from "@std/assert";
import { ByteBuffer } from "../../mod.ts";
import { noise, split } from "../support/bytes.ts";

Deno.test("a ByteBuffer grows to hold all that is committed", () => {
  const buffer = new ByteBuffer();
  const data = noise(300_000);
  for (const piece of split(data, 1, 5000, 70_000)) {
    buffer.getBuffer(piece.length).set(piece);
    buffer.advance(piece.length);
  }
  assertEquals(buffer.length, data.length);
  assertEquals(buffer.bytes(), data);
});

Deno.test("what a ByteBuffer returned survives a reset and holds no larger buffer", () => {
  const buffer = new ByteBuffer();
  buffer.getBuffer().set([1, 2]);
  buffer.advance(2);
  const kept = buffer.bytes();
  buffer.reset();
  buffer.getBuffer().set([9]);
  buffer.advance(1);
  assertEquals([[...kept], kept.buffer.byteLength, [...buffer.bytes()]], [[1, 2], 2, [9]]);
});

Deno.test("a ByteBuffer refuses to advance past what it lent", () => {
  const buffer = new ByteBuffer();
  assertThrows(() => buffer.advance(1), RangeError);
  const { length } = buffer.getBuffer(4);
  for (const count of [length + 1, -1, 0.5, NaN]) {
    assertThrows(() => buffer.advance(count), RangeError);
  }
  assertEquals(buffer.length, 0);
});
