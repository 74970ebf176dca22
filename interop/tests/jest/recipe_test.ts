import { assertEquals } from "@std/assert";
import { spawnSync } from "node:child_process";
import { copyFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { runtime } from "../../../tests/support/probes.ts";
import { copyOfRecipes, root } from "../support/recipes.ts";

const JEST = join(root, "interop/node_modules/jest/bin/jest.js");
const ENVIRONMENTS = { node: "node", jsdom: "./jsdom_environment.cjs" };

// Jest runs on Node whoever starts it, so once is enough.
Deno.test("Jest 29 runs a suite against the package, with and without jsdom", {
  ignore: runtime !== "node",
}, () => {
  using copy = copyOfRecipes("jest");
  const { folder } = copy;
  const node = (args: string[], env = {}) =>
    spawnSync("node", args, { cwd: folder, env: { ...process.env, ...env }, encoding: "utf8" });
  const installed = join(folder, "node_modules/@sluice/sluice");
  const build = node([join(root, "tools/build_package.js"), join(installed, "dist")]);
  assertEquals(build.status, 0, build.stderr);
  copyFileSync(join(root, "package.json"), join(installed, "package.json"));
  copyFileSync(join(root, "interop/tests/jest/suite.js"), join(folder, "suite.test.js"));

  for (const type of ["commonjs", "module"]) {
    writeFileSync(join(folder, "package.json"), JSON.stringify({ type }));
    const command = type === "module"
      ? ["--experimental-vm-modules", JEST, '--config={"transform":{}}']
      : [JEST];
    for (const [name, environment] of Object.entries(ENVIRONMENTS)) {
      const flags = [`--env=${environment}`, "--json", "--no-cache", "--no-watchman"];
      const { status, stdout, stderr } = node([...command, ...flags], {
        EXPECTED_ENVIRONMENT: name,
      });
      assertEquals(status, 0, `As ${type} in ${name}:\n${stderr}`);
      assertEquals(JSON.parse(stdout).numPassedTests, 7);
    }
  }
});
