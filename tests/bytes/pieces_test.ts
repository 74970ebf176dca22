import { assertEquals } from "@std/assert";
import fc from "fast-check";
import { Pieces } from "../../src/bytes/pieces.ts";
import { anySizes, anyText, SEEDED } from "../support/arbitraries.ts";
import { concat, encode, split } from "../support/bytes.ts";

Deno.test("text that is split anywhere gives the bytes that TextEncoder gives", () =>
  fc.assert(
    fc.property(anyText, anySizes, (text, sizes) => {
      const pieces = new Pieces(), taken = [];
      for (const chunk of [...split(text, ...sizes), undefined]) {
        pieces.add(chunk);
        for (let piece; (piece = pieces.take());) taken.push(piece.slice());
      }
      assertEquals(concat(taken), encode(text));
    }),
    SEEDED,
  ));

Deno.test("textAt gives each start and end of the last piece, short or long", () => {
  for (const text of ["plain", "aé漢😀z", "aé漢😀z".repeat(20)]) {
    const pieces = new Pieces();
    pieces.add("é");
    pieces.take();
    pieces.add(text);
    const end = 2 + pieces.take().length;
    let head = "";
    for (const character of text) {
      const cut = 2 + encode(head += character).length;
      assertEquals([pieces.textAt(2, cut), pieces.textAt(cut, end)], [
        head,
        text.slice(head.length),
      ]);
    }
    assertEquals(pieces.textAt(0, end), undefined);
  }
});

Deno.test("each byte is taken once, though the size limit changes between pieces", () => {
  const pieces = new Pieces();
  pieces.add(Uint8Array.of(1, 2, 3, 4));
  const taken = [3, 4, 4].map((maxSize) => pieces.take(maxSize));
  assertEquals(taken, [Uint8Array.of(1, 2, 3), Uint8Array.of(4), undefined]);
});
