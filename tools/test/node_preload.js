// Lets Node run the `Deno.test` files.
import { test } from "node:test";
import "../node_typescript.js";
import { defineDenoTest } from "./deno_test_shim.js";

defineDenoTest((name, skip, fn) => test(name, { skip, timeout: 120_000 }, fn));
