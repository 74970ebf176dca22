/** The wire format, written straight from its definition and sharing no code with src/. */
import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";

type Part = string | Uint8Array | number[];

export const join = (...parts: Part[]) =>
  new Uint8Array(Buffer.concat(parts.map((part) => Buffer.from(part))));

export function u32(value: number) {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32LE(value);
  return bytes;
}

export const frame = (...parts: Part[]) => join(u32(join(...parts).length), ...parts);
const content = (kind: Part, payload: Part) => join([join(kind).length], kind, payload);

export const sum = (kind: Part, payload: Part) =>
  createHash("sha256").update(content(kind, payload)).digest("hex");

export const hello = frame("HSLUICE", [1]);
export const cancel = frame("C");
export const end = (count: number) => frame("E", u32(count));
export const error = (code: number, message: string) => frame("X", [code], message);
export const want = (...sums: string[]) => frame("W", Buffer.from(sums.join(""), "hex"));
export const asset = (kind: Part, payload: Part, checksum = sum(kind, payload)) =>
  frame("A", Buffer.from(checksum, "hex"), content(kind, payload));

export const answer = (...assets: Uint8Array[]) => join(hello, ...assets, end(assets.length));
export const request = (...sums: string[]) => join(hello, want(...sums), end(1));

/** Spells out whole frames by type, an error's with its code: "H A A E", "H X1". */
export function outline(bytes: Uint8Array) {
  const types: string[] = [];
  for (let rest = Buffer.from(bytes); rest.length > 0;) {
    const type = String.fromCharCode(rest[4]);
    types.push(type === "X" ? type + rest[5] : type);
    rest = rest.subarray(4 + rest.readUInt32LE(0));
  }
  return types.join(" ");
}

/** All that `items` yields, and what it then throws. */
export async function drain<T>(items: AsyncIterable<T>) {
  const got: T[] = [];
  try {
    for await (const item of items) got.push(item);
  } catch (error) {
    return { got, error };
  }
  return { got, error: undefined };
}
