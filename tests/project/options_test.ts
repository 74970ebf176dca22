/**
 * No option is ignored in silence. Every public call and every command is crossed with everything
 * that removes, replaces or limits something. A cell takes effect or is refused, with one exception:
 * a call ignores another call's option, so that one object can be passed to both. Where a caller
 * could expect such an option to protect them, the call's row lists it under `ignores`.
 */
import { assertEquals } from "@std/assert";
import * as sluice from "../../mod.ts";
import { COMMANDS, FLAGS, READING_FLAGS } from "../../src/cli/flags.ts";
import { shellTest } from "../cli/shell.ts";
import { encode, toArray } from "../support/bytes.ts";
import { probeSink } from "../support/probes.ts";
import { denoOnlyTest } from "../support/programs.ts";
import { type Call, CALLS, WITHOUT_OPTIONS } from "./options/calls.ts";
import { declaredOptions } from "./options/declared.ts";
import { FILES, MODES, REFUSED_PAIRS, RESTRICTING_FLAGS } from "./options/flags.ts";
import { DOCUMENT, OTHER_OPTIONS, type Outcome, RESTRICTIONS } from "./options/restrictions.ts";

const words = (list = "") => list.split(/\s+/).filter(Boolean).sort();
const ALL_OPTIONS = [...Object.keys(RESTRICTIONS), ...words(OTHER_OPTIONS)].sort();

/** Runs `call`, and also says whether it read, locked or ended its source or its sink. */
async function run(call: Call, options: object, text = DOCUMENT) {
  const chunks = [await (call.wrap ?? encode)(text)];
  let isTouched = false;
  const source = new ReadableStream({
    pull(controller) {
      isTouched = true;
      if (chunks.length > 0) controller.enqueue(chunks.pop());
      else controller.close();
    },
    cancel: () => void (isTouched = true),
  }, { highWaterMark: 0 });
  const sink = probeSink();
  const outcome: Outcome = {};
  try {
    const output = await call.run(options as never, { text, source, sink: sink.stream });
    outcome.text = JSON.stringify(output ?? "") + sink.text();
  } catch (error) {
    outcome.error = error as Error;
  }
  isTouched ||= source.locked || sink.stream.locked || sink.chunks.length + sink.aborts.length > 0;
  return { ...outcome, isTouched, summary: outcome.text ?? `${outcome.error}` };
}

/** Whether the call was refused with an error that matches `says`, and changed nothing. */
function isRefusal({ error, isTouched }: Outcome & { isTouched: boolean }, says: RegExp) {
  return ["TypeError", "RangeError"].includes(error?.name) && says.test(error!.message) &&
    !isTouched;
}

/** Fails with all the failing cells of a row together. */
async function assertNone(row: string, failures: AsyncIterable<string>) {
  const lines = (await toArray(failures)).map((line) => `\n${row} × ${line}`);
  if (lines.length > 0) throw new Error(lines.join(""));
}

/** `name` with a letter dropped, doubled, swapped or changed, and in other letter cases. */
function typosOf(name: string) {
  const [first, second, rest] = [name[0], name[1], name.slice(2)];
  return [
    name.slice(0, -1),
    first + second + second + rest,
    second + first + rest,
    first + "x" + rest,
    name + "s",
    first.toUpperCase() + second + rest,
    name.toLowerCase(),
    name.toUpperCase(),
  ].filter((typo) => !ALL_OPTIONS.includes(typo));
}

/** Keys of `RequestInit`, of streams and of common settings, which a released program may pass. */
const UNRELATED_KEYS = words(`
  body credentials integrity keepalive method mode priority redirect referrer referrerPolicy window
  dispatcher agent client proxy tls verbose cf next timeout url baseURL params query data json
  highWaterMark objectMode preventAbort flags flag fd autoClose emitClose fatal ignoreBOM reviver space
  id name path file key value limit offset max count page sort order filter select fields include
  debug log level format version host port user token model stream retry strict
`);

Deno.test("every export has rows in the table, or is known to take no options", () => {
  const withRows = Object.keys(CALLS).map((call) => call.split(".")[0]);
  const listed = new Set([...withRows, ...words(WITHOUT_OPTIONS)]);
  assertEquals(Object.keys(sluice).filter((name) => !listed.has(name)), []);
});

denoOnlyTest("the table has every call and every option that the types declare", () => {
  const declared = declaredOptions();
  const rows = Object.entries(CALLS).map(([name, { takes }]) => [name, words(takes)]);
  assertEquals(Object.fromEntries(rows), declared);
  assertEquals(ALL_OPTIONS, [...new Set(Object.values(declared).flat())].sort());
});

for (const [callName, call] of Object.entries(CALLS)) {
  const [takes, refuses, ignores] = [call.takes, call.refuses, call.ignores].map(words);
  const usable = takes.filter((name) => !refuses.includes(name));
  const cellTest = (name: string, failures: () => AsyncIterable<string>) =>
    Deno.test(`${callName} ${name}`, () => assertNone(callName, failures()));

  cellTest("applies or refuses each restriction, or is listed as ignoring it", async function* () {
    for (const [name, { subject, value, input, isEffect }] of Object.entries(RESTRICTIONS)) {
      const without = await run(call, { ...call.needs?.[name] }, input);
      const outcome = await run(call, { ...call.needs?.[name], [name]: value }, input);
      const isForeign = !takes.includes(name) && !call.handles?.includes(subject);
      const isRight = refuses.includes(name)
        ? isRefusal(outcome, new RegExp(name))
        : ignores.includes(name) || isForeign
        ? outcome.summary === without.summary
        : isEffect(outcome) && !isEffect(without);
      if (!isRight || without.error) yield `${name}: ${outcome.summary}`;
    }
  });

  cellTest("refuses a mistyped option, and touches nothing", async function* () {
    // `duplex` belongs to `fetch`.
    for (const name of usable.filter((name) => name !== "duplex")) {
      for (const typo of typosOf(name)) {
        const outcome = await run(call, { [typo]: RESTRICTIONS[name]?.value ?? true });
        const says = new RegExp(`did you mean "${name.replace("schemas", "schemas?")}"`);
        if (!isRefusal(outcome, says)) yield `${typo}: ${outcome.summary}`;
      }
    }
  });

  cellTest("refuses a restriction of the wrong type, and touches nothing", async function* () {
    for (const name of usable.filter((name) => !ignores.includes(name))) {
      const wrong = name.startsWith("prevent") ? ["false"] : RESTRICTIONS[name]?.wrong ?? [];
      for (const [index, value] of wrong.entries()) {
        const outcome = await run(call, { [name]: value });
        if (!isRefusal(outcome, /./)) yield `${name}, wrong value ${index}: ${outcome.summary}`;
      }
    }
  });

  cellTest("refuses a function, a list or a promise in place of its options", async function* () {
    for (const options of [() => {}, ["$..pin"], Promise.resolve({})]) {
      const outcome = await run(call, options);
      if (!isRefusal(outcome, /must be an object/)) yield `${options}: ${outcome.summary}`;
    }
  });

  cellTest("takes no unrelated key, or option of another call, for a mistake", async function* () {
    const without = await run(call, {});
    for (const key of [...words(OTHER_OPTIONS), ...UNRELATED_KEYS]) {
      if (takes.includes(key) || (callName === "parseEntries" && key === "offset")) continue;
      const { summary } = await run(call, { [key]: key === "headers" ? {} : "x" });
      if (summary !== without.summary) yield `unrelated ${key}: ${summary}`;
    }
  });
}

Deno.test("the tables have every flag of the command", () => {
  const listed = [...Object.keys(RESTRICTING_FLAGS), ...Object.keys(MODES), "help", "version"];
  assertEquals(listed.sort(), Object.keys(FLAGS).sort());
});

for (const [command, { flags }] of Object.entries(COMMANDS)) {
  const takes: string[] = [...flags, ...Object.keys(READING_FLAGS)];
  const operands = command === "get" ? [command, "$.users[*]"] : [command];
  const spell = (name: string, value?: string) => value ? [`--${name}`, value] : [`--${name}`];
  const isUsageError = ({ status, stdout, stderr }, says: string) =>
    status === 2 && stdout === "" && stderr.includes(says);
  const cellTest = (name: string, failures: (shell) => AsyncIterable<string>) =>
    shellTest(`sluice ${command} ${name}`, FILES, (shell) => assertNone(command, failures(shell)));

  cellTest("applies or refuses each restriction, beside each other flag", async function* (shell) {
    const modes = [["", {}], ...Object.entries(MODES).filter(([mode]) => takes.includes(mode))];
    for (const [mode, { value: modeValue, needs = [], prefix = "", hidesValues }] of modes) {
      for (const [name, flag] of Object.entries(RESTRICTING_FLAGS)) {
        if (mode && !takes.includes(name)) continue;
        const sluice = async (...more: string[]) => {
          shell.write("in.json", prefix + (flag.input ?? FILES["in.json"]));
          shell.write("out.json", "");
          const beside = [...mode ? spell(mode, modeValue) : [], ...flag.needs?.[command] ?? []];
          const args = [...operands, "@in.json", ...beside, ...needs, ...more];
          const result = await shell.run(
            args.map((arg) => arg.replace("=@", `=${shell.path("")}/`)),
          );
          return { ...result, stdout: result.stdout + shell.read("out.json") };
        };
        const [without, result] = [await sluice(), await sluice(...spell(name, flag.value))];
        const isRight = !takes.includes(name) || REFUSED_PAIRS.includes(`${mode} ${name}`)
          ? isUsageError(result, name)
          : flag.onlyWith?.[command]?.includes(mode) === false ||
              (hidesValues && flag.changesValues)
          ? result.stdout === without.stdout && result.status === 0
          : flag.isEffect(result) && !flag.isEffect(without) && without.status === 0;
        if (!isRight) yield `--${name} ${mode}: ${JSON.stringify(result)}`;
      }
    }
  });

  cellTest("refuses a mistyped restriction, or a bad value", async function* (shell) {
    for (const [name, { value, wrong }] of Object.entries(RESTRICTING_FLAGS)) {
      const typos = typosOf(name).filter((typo) => !(typo in FLAGS));
      const tries = [
        ...typos.map((typo) => spell(typo, value)),
        ...wrong.map((bad) => [`--${name}=${bad}`]),
      ];
      for (const args of tries) {
        const result = await shell.run([...operands, "@in.json", ...args]);
        if (!isUsageError(result, "sluice")) yield `${args}: ${JSON.stringify(result)}`;
      }
    }
  });
}
