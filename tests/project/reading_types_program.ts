/** Never run: each line holds if it type-checks. */
import { z } from "zod";
import {
  type JsonEntry,
  type JsonIterator,
  parseEntries,
  parseItems,
  ParseItemsStream,
  parseLines,
  type ParseOptions,
  parseValue,
} from "../../mod.ts";

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true
  : false;
/** `is<T>()(value, true)` checks only if `value` has exactly the type `T`. */
declare function is<Wanted>(): <Got>(value: Got, verdict: Same<Got, Wanted>) => void;

const User = z.object({ id: z.string().transform(Number) });
const paths = { user: "$.users[*]", total: "$.total", rest: "$.rest" };

for await (const entry of parseEntries("", paths, { schemas: { user: User, total: z.number() } })) {
  is<"user" | "total" | "rest">()(entry.name, true);
  if (entry.name === "user") is<{ id: number }>()(entry.value, true);
  if (entry.name === "total") is<number>()(entry.value, true);
  if (entry.name === "rest") is<unknown>()(entry.value, true);
  // @ts-expect-error: offsets were not asked for
  entry.start;
}

const withOffsets = parseEntries("", paths, {
  schemas: { user: User },
  schema: z.string(),
  offsets: true,
});
for await (const [entry] of withOffsets.batches()) {
  is<number>()(entry!.end, true);
  if (entry!.name === "user") is<{ id: number }>()(entry!.value, true);
  if (entry!.name === "rest") is<string>()(entry!.value, true);
}

for await (const entry of parseEntries("", paths)) is<unknown>()(entry.value, true);
for await (const entry of parseEntries<number>("", ["$[*]"], { offsets: true })) {
  is<number>()(entry.value, true);
  is<number>()(entry.start, true);
  // @ts-expect-error: a list of paths has no names
  entry.name;
}

for await (const batch of parseLines("", { schema: User }).batches(9)) {
  is<{ id: number }[]>()(batch, true);
}
const stream = new ParseItemsStream("$[*]", { schema: User });
is<ReadableStream<{ id: number }>>()(new Blob().stream().pipeThrough(stream), true);
parseItems("", "$[*]", { replace: { id: (id: string, { path }) => id + path.length } });

// A list of paths, a type argument and options that are typed apart.
const options: ParseOptions<number> = { schema: z.number() };
const entries: JsonIterator<JsonEntry<number>> = parseEntries("", ["$"] as const, options);
const items: JsonIterator<number> = parseItems("", "$", options);
is<number>()(await parseValue("", options), true);
export { entries, items };
