// Lets Bun run the `Deno.test` files.
import { plugin } from "bun";
import { test } from "bun:test";
import * as sluice from "../../mod.ts";
import * as assert from "./assert.ts";
import { defineDenoTest } from "./deno_test_shim.js";

plugin({
  name: "imports",
  setup(build) {
    build.module("@std/assert", () => ({ exports: { ...assert }, loader: "object" }));
    build.module("@sluice/sluice", () => ({ exports: { ...sluice }, loader: "object" }));
  },
});
defineDenoTest((name, skip, fn) => (skip ? test.skip : test)(name, fn, 120_000));
