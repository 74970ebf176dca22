import { detach, isThenable } from "../../../bytes/settle.ts";
import { CONVERTER_DONE, CONVERTER_VALUE } from "../tokens/grammar.ts";
import type { Task, TaskRunner } from "./task_runner.ts";
import { CONVERTER_KEY } from "./converter_key.ts";

/** An object that writes itself. */
export interface Converter {
  [CONVERTER_KEY](writer: object): unknown;
}

/** Lends `writer` to `converter`, and checks that it wrote exactly one value. */
export function* runConverter(runner: TaskRunner, converter: Converter, writer: object): Task {
  const { tokens, canWait, callCount } = runner;
  const { depth } = tokens;
  runner.enter(converter);
  tokens.beginValue("write a value");
  const after = tokens.state;
  tokens.state = CONVERTER_VALUE;
  const result = converter[CONVERTER_KEY](writer);
  if (isThenable(result)) {
    if (!canWait) detach(() => result);
    yield runner.waitForConverter(result);
  }
  const unawaited = runner.unawaitedWrite(callCount);
  if (unawaited) yield runner.waitForConverter(unawaited);
  if (tokens.state !== CONVERTER_DONE || tokens.depth !== depth) {
    const problem = tokens.state === CONVERTER_VALUE ? "wrote none" : "left it unfinished";
    throw new TypeError(
      `The converter at ${tokens.where(depth)} must write exactly one value, but ${problem}`,
    );
  }
  tokens.state = after;
  tokens.endValue();
  runner.leave();
}
