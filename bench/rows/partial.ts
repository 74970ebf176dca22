/** A model's answer, shown as it grows. */
import { parse as parseRiver } from "jsonriver";
import { parsePartial, PartialParser } from "../../mod.ts";
import {
  arriving,
  checkValue,
  decoder,
  encoder,
  seeded,
  split,
} from "../inputs/bytes.ts";
import { prose, smallRecord, times } from "../inputs/generated.ts";
import { type Case, SLUICE, type SpeedRow } from "../row.ts";

const JSONRIVER = "jsonriver";
const PUSH = "Sluice, PartialParser";

function partialCase(value: unknown): Case {
  const bytes = encoder.encode(JSON.stringify(value));
  const deltas = split(bytes, 20).map((chunk) => decoder.decode(chunk));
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
      async [JSONRIVER](emit) {
        for await (const soFar of parseRiver(arriving(deltas))) emit(soFar);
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

function answer(): unknown {
  const random = seeded(3);
  return {
    answer: prose(4000, random),
    steps: times(
      200,
      (i) => ({ step: i, title: prose(5, random), detail: prose(60, random) }),
    ),
  };
}

export const rows: SpeedRow[] = [{
  id: "partial/pieces",
  title: "Read a growing value from 20-byte pieces",
  method:
    "`parsePartial` and jsonriver take strings from an async generator. `PartialParser` " +
    "is pushed the same strings, and its `value` is read after each; jsonriver has no such call.",
  comparisons: [
    { against: [JSONRIVER], atLeast: 0.7 },
    { of: PUSH, against: [JSONRIVER], atLeast: 1 },
  ],
  cases: {
    prose: () => partialCase(answer()),
    records: () => partialCase({ rows: times(1000, smallRecord) }),
  },
}];
