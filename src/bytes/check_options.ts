import { describe } from "./arguments.ts";

/**
 * Real options of some calls that look like typos of another call's options. One options object may
 * be passed to several calls, so these keys are never reported as typos.
 */
const LOOKALIKES = ["replace", "replacer", "schemas"];

/**
 * Runs the checks that apply to every options object. Each public call does this before it touches
 * a source or a sink. `names` lists the options that the call takes.
 *
 * A key that looks like a mistyped option, such as `ommit` or `maxbytes`, throws a `TypeError`
 * unless the real option is set too. Any other unknown key is ignored.
 */
export function checkOptions(options: object | null | undefined, names: readonly string[]): void {
  // Catch mistakes that would otherwise be silently ignored, such as
  // `stringifyStream(value, replacer)` or a missing `await` on the options.
  if (typeof options === "function" || Array.isArray(options) || options instanceof Promise) {
    throw new TypeError(`The options must be an object, got ${describe(options)}`);
  }
  const given = options as Record<string, unknown>;
  for (const key in given) {
    if (given[key] === undefined) continue;
    if (names.includes(key)) {
      checkSharedOption(key, given[key]);
    } else if (!LOOKALIKES.includes(key)) {
      const meant = names.find((name) => given[name] === undefined && isTypoOf(key, name));
      if (meant) throw new TypeError(`Unknown option ${describe(key)}: did you mean "${meant}"?`);
    }
  }
}

/** Checks the type of an option that means the same in every call. */
function checkSharedOption(name: string, value: unknown): void {
  // `null` and `false` mean "not set", as in `signal: isTimed && timeout`.
  if (!value) return;
  if (name === "signal" && typeof (value as AbortSignal).addEventListener !== "function") {
    throw new TypeError(`signal must be an AbortSignal, got ${describe(value)}`);
  }
  if (name.startsWith("prevent") && value !== true && value !== 1) {
    throw new TypeError(`${name} must be true or false, got ${describe(value)}`);
  }
}

/** Whether `key` is within one edit of `name`, ignoring case. Swapping two letters is one edit. */
function isTypoOf(key: string, name: string): boolean {
  if (Math.abs(key.length - name.length) > 1) return false;
  const a = key.toLowerCase(), b = name.toLowerCase();
  let at = 0;
  while (at < a.length && a[at] === b[at]) at++;
  const sameAfter = (skipA: number, skipB: number): boolean =>
    a.slice(at + skipA) === b.slice(at + skipB);
  const isSwap = a[at] === b[at + 1] && a[at + 1] === b[at] && sameAfter(2, 2);
  return sameAfter(1, 1) || sameAfter(1, 0) || sameAfter(0, 1) || isSwap;
}
