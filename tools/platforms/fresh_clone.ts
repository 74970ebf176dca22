/** `npm start` as a newcomer meets it: in a clone of HEAD, with nothing installed. */
import { doesNotMatch, match, strictEqual } from "node:assert";
import { repository } from "./installed.ts";
import { type Checks, folder, once, run } from "./workspace.ts";

const clone = once(async () => {
  const path = folder("clone");
  await run(path, "git", "clone", await repository(), ".");
  await run(path, "npm", "start", "--", "README.md");
  return path;
});

/** The checks of a fresh clone. */
export const cloneChecks: Checks = {
  async "clone: npm start sends real files over SIMD, and draws nothing in a pipe"() {
    const { stdout, stderr } = await run(await clone(), "npm", "start");
    match(stdout, /kernels: simd[^]*Every file arrived whole both ways/);
    doesNotMatch(stdout, /\r|%/);
    strictEqual(stderr, "");
  },

  async "clone: npm start draws a progress bar on a terminal"() {
    // util-linux's `script` gives the command a terminal, and prints what that shows.
    const { stdout } = await run(await clone(), "script", "-qec", "npm start", "/dev/null");
    match(stdout, /\[#{25} {25}\] +5[01]%[^]*\[#{50}\] 100%[^]*Every file arrived whole both ways/);
  },
};
