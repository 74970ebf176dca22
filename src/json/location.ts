/** Formats a value's path for errors. Also reads the `maxDepth` option, which limits nesting. */
import { limitOption } from "../bytes/arguments.ts";

/** The keys and indexes that lead from the root to a value. */
export type Path = (string | number)[];

/** The most characters of a key that an error shows. */
export const SHOWN_KEY_LENGTH = 200;

/** Shortens the long keys of `path`, for an error. */
export function clip(path: Path): Path {
  return path.map((step) =>
    typeof step === "string" && step.length > SHOWN_KEY_LENGTH
      ? step.slice(0, SHOWN_KEY_LENGTH) + "…"
      : step
  );
}

/** `path` as a JSON Pointer (RFC 6901). */
export function toPointer(path: Path): string {
  const escaped = path.map((step) => String(step).replaceAll("~", "~0").replaceAll("/", "~1"));
  return escaped.map((step) => "/" + step).join("");
}

/** Quotes a JSON Pointer for an error's message, and shortens a long pointer in the middle. */
export function showPointer(pointer: string): string {
  if (pointer === "") return "the root";
  return JSON.stringify(
    pointer.length > 400 ? `${pointer.slice(0, 200)}…${pointer.slice(-200)}` : pointer,
  );
}

/** `path` as an error's message shows it. */
export function showPath(path: Path): string {
  return showPointer(toPointer(clip(path)));
}

/** `path` as JSONPath. Used in errors from writing JSON. */
export function toJsonPath(path: Path): string {
  const steps = clip(path).map((step) =>
    typeof step === "string" && /^[A-Za-z_]\w*$/.test(step)
      ? `.${step}`
      : `[${JSON.stringify(step)}]`
  );
  if (steps.length > 40) steps.splice(20, steps.length - 40, "…");
  return "$" + steps.join("");
}

/** Reads the `maxDepth` option. */
export function maxDepthOption(value: number | undefined): number {
  return limitOption("maxDepth", value, 1000);
}
