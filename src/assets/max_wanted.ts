import { limitOption } from "../bytes/arguments.ts";

/** Reads the `maxWanted` option, which the client and the server both have. */
export function maxWantedOption(value: number | undefined): number {
  if (value === 0) throw new RangeError("maxWanted must be an integer of 1 or more, got 0");
  return limitOption("maxWanted", value, 100_000);
}
