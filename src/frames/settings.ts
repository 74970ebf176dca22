import { choiceOption, limitOption } from "../bytes/arguments.ts";
import { checkOptions } from "../bytes/check_options.ts";
import { isObject } from "../io/shape.ts";
import { ContentLengthHeader } from "./content_length.ts";
import { LengthField } from "./length_field.ts";
import { MAX_BODY_SIZE, type Prefix } from "./prefix.ts";
import type { PrefixFormat } from "./prefix_format.ts";
import type { FrameOptions } from "./types.ts";

/** Checks `options` and fills in the defaults. `extraOption` is one more option name to allow. */
export function frameSettings(
  options: FrameOptions,
  extraOption: string,
): { prefix: Prefix | PrefixFormat; limit: number } {
  checkOptions(options, ["prefix", "maxFrameSize", "signal", extraOption]);
  const limit = limitOption("maxFrameSize", options.maxFrameSize, 67108864);
  return { prefix: toPrefix(options.prefix), limit: Math.min(limit, MAX_BODY_SIZE) };
}

function toPrefix(prefix: FrameOptions["prefix"]): Prefix | PrefixFormat {
  if (isObject(prefix)) return new LengthField(prefix);
  const name = choiceOption("prefix", prefix, ["u32le", "u32be", "varint", "content-length"]);
  return name === "content-length" ? new ContentLengthHeader() : name;
}
