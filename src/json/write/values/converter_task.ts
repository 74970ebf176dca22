import { detach, isThenable } from "../../../bytes/settle.ts";
import { SLOT, SLOT_FILLED } from "../tokens/grammar.ts";
import type { Task, TaskRunner } from "./task_runner.ts";
import { CONVERTER_KEY } from "./converter_key.ts";

/** An object that writes itself. */
export interface Converter {
  [CONVERTER_KEY](writer: object): unknown;
}

/** Lends `writer` to `converter`, and checks that it wrote exactly one value. */
export function* writeConverted(runner: TaskRunner, converter: Converter, writer: object): Task {
  const { tokens, canWait, jobCount } = runner;
  const { depth } = tokens;
  runner.enter(converter);
  tokens.beginValue("write a value");
  const after = tokens.state;
  tokens.state = SLOT;
  const result = converter[CONVERTER_KEY](writer);
  if (isThenable(result)) {
    if (!canWait) detach(() => result);
    runner.checkCanWait("a converter");
    yield runner.waitFor(result, false);
  }
  const forgotten = runner.unfinishedAbove(jobCount);
  if (forgotten) {
    runner.checkCanWait("a converter");
    yield runner.waitFor(forgotten, false);
  }
  if (tokens.state !== SLOT_FILLED || tokens.depth !== depth) {
    const fault = tokens.state === SLOT ? "wrote none" : "left it unfinished";
    throw new TypeError(
      `The converter at ${tokens.where(depth)} must write exactly one value, but ${fault}`,
    );
  }
  tokens.state = after;
  tokens.endValue();
  runner.leave();
}
