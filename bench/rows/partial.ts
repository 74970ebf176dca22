/** A model's answer, shown as it grows. */
import { parsePartial, PartialParser } from "../../mod.ts";
import { optionalPeer } from "../harness/optional_peer.ts";
import { arriving, checkValue, encoder, seeded } from "../inputs/bytes.ts";
import { parsed, phrases, prose, rareWord, smallRecord, times } from "../inputs/generated.ts";
import { type Case, type Emit, SLUICE, type SpeedRow } from "../row.ts";

const jsonriver = await optionalPeer(import("jsonriver"));

const JSONRIVER = "jsonriver";
const PUSH = "Sluice, PartialParser";

/** `text` as an SDK gives it: in flat strings of whole characters, and of uneven lengths. */
function cut(text: string, least: number, most: number): string[] {
  const [characters, random] = [[...text], seeded(13)];
  const pieces: string[] = [];
  for (let at = 0; at < characters.length;) {
    const length = least + Math.floor(random() * (most - least + 1));
    pieces.push(characters.slice(at, at += length).join(""));
  }
  return parsed(pieces);
}

function partialCase(value: unknown, least: number, most: number): Case {
  const bytes = encoder.encode(JSON.stringify(value));
  const deltas = cut(JSON.stringify(value), least, most);
  return {
    bytes: bytes.length,
    sides: {
      async [SLUICE](emit) {
        for await (const soFar of parsePartial(arriving(deltas))) emit(soFar);
      },
      [PUSH](emit) {
        const parser = new PartialParser();
        for (const delta of deltas) {
          parser.push(delta);
          emit(parser.value);
        }
        emit(parser.end());
      },
      ...jsonriver && {
        async [JSONRIVER](emit: Emit) {
          for await (const soFar of jsonriver.parse(arriving(deltas))) emit(soFar);
        },
      },
    },
    check(outputs) {
      checkValue(outputs.at(-1), value);
      if (outputs.length < deltas.length / 2) {
        throw new Error(
          `Got only ${outputs.length} values from ${deltas.length} pieces`,
        );
      }
    },
  };
}

function answer(
  text: (count: number, random: () => number) => string,
): unknown {
  const random = seeded(3);
  return {
    answer: text(2000, random),
    steps: times(
      100,
      (i) => ({ step: i, title: text(5, random), detail: text(60, random) }),
    ),
  };
}

/** Source code, which JSON fills with escapes. */
const code = (count: number, random: () => number): string =>
  times(
    count / 5,
    () => `\tif (row["${rareWord(random)}"]) {\n\t\tprint("\\n");\n\t}\n`,
  ).join("");

const casesIn = (least: number, most: number): SpeedRow["cases"] => ({
  prose: () => partialCase(answer(prose), least, most),
  records: () => partialCase({ rows: times(500, smallRecord) }, least, most),
  code: () => partialCase(answer(code), least, most),
  scripts: () =>
    partialCase(
      answer((count, random) => phrases(count / 5, random)),
      least,
      most,
    ),
});

const method = "`parsePartial` and jsonriver take strings from an async generator. " +
  "`PartialParser` is pushed the same strings, and its `value` is read after each. That pays for " +
  "no promise, where jsonriver, which has no such call, must.";

export const rows: SpeedRow[] = [
  {
    id: "partial/pieces",
    title: "Read a growing value from pieces of 4 to 40 characters",
    method,
    comparisons: [
      { against: [JSONRIVER], atLeast: 0.7 },
      { of: PUSH, against: [JSONRIVER], atLeast: 1 },
    ],
    cases: casesIn(4, 40),
  },
  {
    id: "partial/long-pieces",
    title: "Read a growing value from pieces of 200 to 1,000 characters",
    method,
    comparisons: [{ against: [JSONRIVER] }, { of: PUSH, against: [JSONRIVER] }],
    cases: casesIn(200, 1000),
  },
];
