/** simdjson, as a native side. It needs a C++ compiler and the library's development files. */
import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { checkValue } from "../inputs/bytes.ts";
import type { Case } from "../row.ts";
import { cached, root, scratchFolder } from "./folders.ts";

export const SIMDJSON_128 = "simdjson, 128-bit";
export const SIMDJSON_BEST = "simdjson, widest";

const BUILD_128 = process.arch === "arm64" ? "arm64" : "westmere";

/** Compiles the timing program if need be. Gives `undefined` where that can't be done. */
function program(): string | undefined {
  const [source, binary] = [
    join(root, "bench", "native", "simdjson.cpp"),
    cached("simdjson"),
  ];
  if (
    existsSync(binary) && statSync(binary).mtimeMs > statSync(source).mtimeMs
  ) return binary;
  const args = ["-O2", "-std=c++17", source, "-lsimdjson", "-o", binary];
  return spawnSync(process.env.CXX ?? "g++", args).status === 0 ? binary : undefined;
}

/** The library's version, or `undefined` if it is not installed. */
export function simdjsonVersion(): string | undefined {
  const binary = program();
  return binary &&
    execFileSync(binary, ["--version"], { encoding: "utf8" }).trim();
}

/** Full parses of an object of so many `members`: with WebAssembly's vector size, and the widest. */
export function simdjsonSides(
  bytes: Uint8Array,
  members: number,
): Case["native"] {
  const binary = program();
  if (!binary) return {};
  const file = join(scratchFolder(), "document.json");
  writeFileSync(file, bytes);
  const side = (build?: string) => (budget: number): number => {
    const env = build ? { ...process.env, SIMDJSON_FORCE_IMPLEMENTATION: build } : process.env;
    const args = [String(budget / 1000), file];
    const report = JSON.parse(
      execFileSync(binary, args, { env, encoding: "utf8" }),
    );
    checkValue([report.bytes, report.members], [bytes.length, members]);
    if (build) checkValue(report.implementation, build);
    return report.bestSeconds * 1000;
  };
  return { [SIMDJSON_128]: side(BUILD_128), [SIMDJSON_BEST]: side() };
}
