/** Writes what an iterable or a stream yields: as an array, as lines, or as an object. */
import { describe, isBytes } from "../../../bytes/arguments.ts";
import { isThenable } from "../../../bytes/settle.ts";
import { isArrayBuffer, isSynchronous, type Step } from "../../../io/source.ts";
import { IN_ARRAY, IN_OBJECT, ROOT } from "../tokens/grammar.ts";
import type { Embedding } from "./embedding.ts";
import { isCollection } from "./member_scan.ts";
import type { Task, TaskRunner } from "./task_runner.ts";

/** Writes `value`, which is `holder[key]`, or returns the task that will. */
type WriteMember = (holder: unknown, key: string | number, value: unknown) => Task | undefined;

/**
 * Returns the task that writes `items`. If they are not allowed here, it throws before writing
 * anything.
 */
export function writeItems(runner: TaskRunner, items: Embedding, writeMember: WriteMember): Task {
  const { tokens } = runner;
  if (!isSynchronous(items.source as object)) runner.checkCanWait("a stream");
  const spansLines = tokens.isIndented && !tokens.settings.isSequence;
  if (items.form === "lines" && (tokens.state !== ROOT || spansLines || tokens.isInAsLines)) {
    throw tokens.refuse("write asLines()", "JSON Lines must be the root value, with no indent");
  }
  return itemsTask(runner, items, writeMember);
}

function* itemsTask(runner: TaskRunner, items: Embedding, writeMember: WriteMember): Task {
  const { tokens } = runner;
  const { form } = items;
  const source = items.source as object;
  const inside = form === "entries" ? IN_OBJECT : IN_ARRAY;
  runner.enter(source);
  const cursor = runner.openSource(items);
  if (form === "lines") tokens.beginLines();
  else tokens.open(inside);
  for (let index = 0;; index++) {
    const pause = runner.pause();
    if (pause) yield pause;
    let step = cursor.next();
    if (isThenable(step)) step = (yield runner.waitFor(step)) as Step;
    if (step.done) break;
    if (form !== "entries" && isChunk(step.value) && !isCollection(source)) {
      throw new TypeError(
        `Cannot write a stream of bytes as an array at ${tokens.where()}: ` +
          "wrap it in asBase64() or asText()",
      );
    }
    const task = form === "entries"
      ? writeEntry(runner, step.value, writeMember)
      : writeMember(source, index, step.value);
    if (task) yield task;
  }
  runner.releaseSource(cursor);
  if (form === "lines") tokens.endLines();
  else tokens.close(inside);
  runner.leave();
}

/** Whether `item` looks like a chunk of bytes. Other typed arrays are data, such as vectors. */
function isChunk(item: unknown): boolean {
  if (typeof item !== "object" || item === null) return false;
  return ArrayBuffer.isView(item) ? isBytes(item) || !("length" in item) : isArrayBuffer(item);
}

function writeEntry(runner: TaskRunner, entry: unknown, write: WriteMember): Task | undefined {
  const { tokens } = runner;
  const [name, value] = Array.isArray(entry) ? entry : [];
  if (typeof name !== "string" && typeof name !== "number" && typeof name !== "bigint") {
    const found = Array.isArray(entry) ? `the key ${describe(name)}` : describe(entry);
    const error = new TypeError(
      `An entry at ${tokens.where()} must be [key, value] with a string or number key, got ${found}`,
    );
    runner.cancelUnwritten([entry], error);
    throw error;
  }
  const key = String(name);
  const { keys, replacer } = tokens.settings;
  if (keys && !keys.includes(key)) return undefined;
  return write(replacer && { [key]: value }, key, value);
}
