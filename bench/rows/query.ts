/** Queries and rules, which work on bytes, beside building the whole document. */
import { Buffer } from "node:buffer";
import { parseItems, rewriteStream, type SelectOptions } from "../../mod.ts";
import {
  checkValue,
  decoder,
  drainStream,
  encoder,
  seeded,
  split,
  writingCase,
} from "../inputs/bytes.ts";
import {
  casesOf,
  CORPUS,
  corpusFolder,
  descendants,
  type Document,
  itemsOf,
  OTHERS,
  spell,
  textOf,
} from "../inputs/documents.ts";
import { prose, smallRecord, times } from "../inputs/generated.ts";
import { cycled, tweets } from "../inputs/records.ts";
import { type Case, SLUICE, type SpeedRow } from "../row.ts";

const WHOLE = "JSON.parse";
const ROUND_TRIP = "parse and stringify";

type Field = NonNullable<Document["field"]>;

const valueAt = (item: unknown, field: Field): unknown =>
  field.reduce((value, step) => (value as Record<string, unknown>)[step], item);

/** `value` inside the containers that `field` leads through. Its only index is 0. */
const wrap = (value: unknown, field: Field): unknown =>
  field.reduceRight(
    (inner, step) => step === 0 ? [inner] : { [step]: inner },
    value,
  );

function queryCase(
  document: Document,
  expected: unknown[],
  path: string,
  options?: SelectOptions,
): Case {
  const bytes = encoder.encode(textOf(document));
  const chunks = split(bytes);
  if (expected.length === 0) throw new Error(`${path} selects nothing`);
  return {
    bytes: bytes.length,
    sides: {
      async [SLUICE](emit) {
        for await (const item of parseItems(chunks, path, options)) emit(item);
      },
      [WHOLE]: (emit) => emit(JSON.parse(decoder.decode(bytes))),
    },
    check: (outputs, side) => checkValue(outputs, side === WHOLE ? [document.value] : expected),
  };
}

function pickCase(document: Document): Case {
  const { value, steps, field = [] } = document;
  const expected = itemsOf(value, steps).map((item) => wrap(valueAt(item, field), field));
  const pick = [spell(field).replace(/^\./, "")];
  return queryCase(document, expected, `$${spell(steps)}`, { pick });
}

const descendantsCase = (document: Document): Case =>
  queryCase(document, descendants(document.value, "name"), "$..name");

function filterCase(document: Document): Case {
  const { value, steps, field = [] } = document;
  const items = itemsOf(value, steps);
  const keyOf = (item: unknown) => valueAt(item, field) as number;
  const limit = items.map(keyOf).sort((a, b) => a < b ? -1 : +(a > b))[items.length * 0.9 | 0]!;
  const kept = items.filter((item) => keyOf(item) >= limit);
  if (kept.length > items.length / 8) {
    throw new Error("The filter keeps well over a tenth");
  }
  const path = `$${spell(steps.slice(0, -1))}[?@${spell(field)} >= ${JSON.stringify(limit)}]`;
  return queryCase(document, kept, path);
}

function rewriteCase(document: Document): Case {
  const bytes = encoder.encode(textOf(document));
  const chunks = split(bytes);
  // Where the items are arrays, the field is in the object around them.
  const { steps, field = [] } = document.field?.[0] === 0
    ? { steps: document.steps.slice(0, 2), field: ["properties"] }
    : document;
  const omit = (value: unknown): unknown => {
    for (const item of itemsOf(value, steps)) {
      (valueAt(item, field.slice(0, -1)) as Record<string, unknown>)[
        field.at(-1)!
      ] = undefined;
    }
    return value;
  };
  const expected = omit(structuredClone(document.value));
  const options = { omit: [`$${spell([...steps, ...field])}`] };
  return {
    bytes: bytes.length,
    sides: {
      [SLUICE]: (emit) => drainStream(rewriteStream(chunks, options), emit),
      [ROUND_TRIP]: (emit) =>
        emit(
          encoder.encode(
            JSON.stringify(omit(JSON.parse(decoder.decode(bytes)))),
          ),
        ),
    },
    check: (outputs) =>
      checkValue(
        JSON.parse(Buffer.concat(outputs as Uint8Array[]).toString()),
        expected,
      ),
  };
}

/** Omits every member called `name`, from items that have one in about each kilobyte. */
function omitEverywhereCase(items: unknown[]): Case {
  const bytes = encoder.encode(JSON.stringify({ items }));
  const chunks = split(bytes);
  const spacing = bytes.length / descendants(items, "name").length;
  if (spacing < 500 || spacing > 2000) throw new Error(`There is a match in ${spacing} bytes`);
  const expected = JSON.stringify({ items }, (key, value) => key === "name" ? undefined : value);
  // A walk of its own is much faster than a reviver or a replacer.
  const omit = (value: unknown): unknown => {
    if (typeof value !== "object" || value === null) return value;
    if (Array.isArray(value)) { for (const item of value) omit(item); }
    else {
      const members = value as Record<string, unknown>;
      for (const key in members) {
        if (key === "name") members[key] = undefined;
        else omit(members[key]);
      }
    }
    return value;
  };
  return writingCase(expected, {
    [SLUICE]: (emit) => drainStream(rewriteStream(chunks, { omit: ["$..name"] }), emit),
    [ROUND_TRIP]: (emit) =>
      emit(encoder.encode(JSON.stringify(omit(JSON.parse(decoder.decode(bytes)))))),
  });
}

const NAMED_ITEMS: Record<string, () => unknown[]> = {
  ...corpusFolder && { tweets: () => cycled(tweets(), 3) },
  articles() {
    const random = seeded(3);
    return times(1500, (id) => ({ id, author: smallRecord(id), body: prose(170, random) }));
  },
  orders: () =>
    times(1500, (id) => ({
      id,
      buyer: smallRecord(id),
      lines: times(16, (at) => ({ sku: `s-${id + at}`, count: at, price: at / 8, isGift: at > 9 })),
    })),
};

/** One row on the corpus, and one on the other documents. */
function onBoth(
  { id, title, ...rest }: Omit<SpeedRow, "cases">,
  make: (document: Document) => Case,
): SpeedRow[] {
  return [
    {
      id: `${id}-corpus`,
      title: `${title}, corpus`,
      ...rest,
      cases: casesOf(CORPUS, make),
    },
    {
      id: `${id}-others`,
      title: `${title}, other documents`,
      ...rest,
      cases: casesOf(OTHERS, make),
    },
  ];
}

const method = "`parseItems` over an array of 64 KiB chunks. The other side only decodes and " +
  "parses the document, and is not charged for finding anything in it. The field that is picked " +
  "or compared is a number or a short string, and the filter's bound is its 90th percentile.";

export const rows: SpeedRow[] = [
  ...onBoth({
    id: "query/pick",
    title: "Pick one field of each item",
    method,
    comparisons: [{ against: [WHOLE], atLeast: 2 }],
  }, pickCase),
  ...onBoth({
    id: "query/descendants",
    title: "Find `$..name`",
    method,
    comparisons: [{ against: [WHOLE], atLeast: 1.8 }],
  }, descendantsCase),
  ...onBoth({
    id: "query/filter",
    title: "Keep a tenth of the items by a filter",
    method,
    comparisons: [{ against: [WHOLE], atLeast: 1.5 }],
  }, filterCase),
  ...onBoth({
    id: "query/rewrite",
    title: "Omit one field of each item",
    method: "`rewriteStream` over an array of 64 KiB chunks, read to its end. The other side " +
      "decodes, parses, sets the field to `undefined` (which is faster than `delete`), " +
      "stringifies and encodes.",
    comparisons: [{ against: [ROUND_TRIP], atLeast: 2.5 }],
  }, rewriteCase),
  {
    id: "query/omit-descendants",
    title: "Omit `$..name`, with a match in about each kilobyte",
    method: "As for omitting one field. The other side finds the members by a plain recursive " +
      "walk. Speeds count the bytes of the output.",
    comparisons: [{ against: [ROUND_TRIP], atLeast: 2.5 }],
    cases: Object.fromEntries(
      Object.entries(NAMED_ITEMS).map(([name, make]) => [name, () => omitEverywhereCase(make())]),
    ),
  },
];
