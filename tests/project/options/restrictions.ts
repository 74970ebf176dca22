/** Every option that removes, replaces or limits something, and how its effect shows. */
import { JsonSchemaError } from "../../../mod.ts";

export const SECRET = "SECRET";
/** What every call reads or writes. Calls that take a path select `$.user`. */
export const DOCUMENT = `{"user":{"id":12345,"pin":"${SECRET}"}}`;

/** A call's output as text, or its error. */
export interface Outcome {
  text?: string;
  error?: Error;
}

/** What a caller could expect an option to protect. `"own"` is only the calls that take it. */
export type Subject = "json" | "bytes" | "assets" | "own";

export interface Restriction {
  subject: Subject;
  value: unknown;
  /** The input, if `DOCUMENT` would not show the effect. */
  input?: string;
  isEffect(outcome: Outcome): boolean;
  /** Values of the wrong type, which must not be taken for "not set". */
  wrong: unknown[];
}

const removing = (value: unknown, ...wrong: unknown[]): Restriction => ({
  subject: "json",
  value,
  isEffect: ({ text }) => text?.includes(SECRET) === false,
  wrong,
});

const failing = (subject: Subject, value: unknown, says: RegExp, ...wrong: unknown[]) => ({
  subject,
  value,
  isEffect: ({ error }: Outcome) => says.test(`${error}`),
  wrong,
});

const WRONG_COUNTS = ["1", -1, 1.5, NaN, true, [1]];

const limit = (subject: Subject, name: string): Restriction =>
  failing(subject, 1, new RegExp(`^LimitError.*${name}`), ...WRONG_COUNTS);

const cutting = (value: number): Restriction => ({
  ...removing(value, ...WRONG_COUNTS),
  subject: "assets",
});

const hide = () => "hidden";
const validate = () => ({ issues: [{ message: "not allowed" }] });
const REFUSING_SCHEMA = { "~standard": { version: 1, vendor: "test", validate } };
const isSchemaError = ({ error }: Outcome) => error instanceof JsonSchemaError;
const wrongHandlers = (
  path: string,
) => [hide, [hide], new Map([[path, hide]]), { [path]: "x" }, Promise.resolve({ [path]: hide })];

export const RESTRICTIONS: Record<string, Restriction> = {
  omit: removing(["$..pin"], "$..pin", new Set(["$..pin"]), { "$..pin": true }, [["pin"]], true),
  pick: removing(["$..id"], "$..id", new Set(["$..id"]), { "$..id": true }, [/id/], true),
  replace: removing({ "$..pin": hide }, ...wrongHandlers("$..pin")),
  set: removing(
    { "$.user.pin": "hidden" },
    "$.user.pin=1",
    [["pin", 1]],
    new Map([["pin", 1]]),
    Promise.resolve({ pin: 1 }),
  ),
  where: removing("!@..pin", () => false, { pin: null }, ["!@..pin"], true),
  converters: removing({ "$..pin": (reader) => reader.skip() }, ...wrongHandlers("$..pin")),
  // As in `JSON.stringify`, a replacer of any other type means none, even a `Set` of keys.
  replacer: removing((key, value) => key === "pin" ? undefined : value),
  schema: {
    subject: "json",
    value: REFUSING_SCHEMA,
    isEffect: isSchemaError,
    wrong: [{ type: "string" }, "string", true],
  },
  schemas: {
    subject: "json",
    value: { user: REFUSING_SCHEMA },
    isEffect: isSchemaError,
    wrong: [REFUSING_SCHEMA, [REFUSING_SCHEMA], new Map([["user", REFUSING_SCHEMA]]), { user: 1 }],
  },
  required: {
    subject: "json",
    value: true,
    input: '{"error":"quota"}',
    isEffect: isSchemaError,
    wrong: ["true", ["id"]],
  },
  maxDepth: limit("json", "maxDepth"),
  maxValueSize: limit("json", "maxValueSize"),
  maxNumberLength: limit("json", "maxNumberLength"),

  maxBytes: limit("bytes", "maxBytes"),
  maxFrameSize: limit("own", "maxFrameSize"),
  maxBufferSize: limit("own", "maxBufferSize"),
  size: failing("own", 1, /said to have 1 bytes/, ...WRONG_COUNTS),
  signal: failing(
    "bytes",
    AbortSignal.abort(new Error("stopped")),
    /stopped/,
    new AbortController(),
    1000,
    true,
  ),

  maxAssetSize: limit("assets", "maxAssetSize"),
  maxWanted: {
    ...limit("assets", "maxWanted"),
    // A server refuses a longer request, and a client splits it.
    isEffect: ({ text, error }) => text === '"2 requests"' || /maxWanted/.test(`${error}`),
  },
  accept: failing("assets", () => false, /refuse|accept/, "false", 0, ["ann"]),
  start: cutting(DOCUMENT.indexOf(SECRET) + 1),
  end: cutting(DOCUMENT.indexOf(SECRET) + 1),
};

/** The options that remove and limit nothing. They are checked for typing mistakes only. */
export const OTHER_OPTIONS = `
  comments trailingCommas nonFinite controlCharacters invalidText multipleValues extract numbers
  charset decompress onProgress onError onComplete snapshots offsets preventCancel preventClose
  indent newline escape exactNumbers encoding quoted validate type duplex prefix min orFlush
  pauseThreshold resumeThreshold verify cache retries headers fetch scope
`;
