/** The main job in Chromium and Firefox, on a file picked in an `<input>`. */
import { deepStrictEqual } from "node:assert";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { BROWSERS } from "./browser_launch.ts";
import { noise } from "./job/main_job.ts";
import { http1, http2, pages } from "./origin.ts";
import { bundle, installed } from "./installed.ts";
import { type Checks, once } from "./workspace.ts";

type BrowserName = keyof typeof BROWSERS;

const HTML = `<!doctype html><link rel="icon" href="/page.js"><input type="file">
<script src="/removals.js"></script><script type="module" src="/page.js"></script>`;

/** Publishes the pages, and gives the path of the file to pick. */
const prepare = once(async () => {
  const path = await installed();
  const html = { "content-type": "text/html" };
  const script = { "content-type": "text/javascript" };
  const csp = { ...html, "content-security-policy": "default-src 'self'" };
  pages.set("/", { headers: html, body: HTML })
    .set("/strict", { headers: csp, body: HTML })
    .set("/page.js", { headers: script, body: await bundle('import "./page.ts"') })
    .set("/echo_worker.js", { headers: script, body: await bundle('import "./echo_worker.ts"') })
    .set("/removals.js", { headers: script, body: readFileSync(`${path}/removals.js`, "utf8") });
  writeFileSync(join(path, "picked.bin"), noise(5_000_001));
  return join(path, "picked.bin");
});

/** Picks the file on the page at `url`, and gives what the page shows. Fails on an uncaught error. */
async function visit(name: BrowserName, url: string): Promise<unknown> {
  const file = await prepare();
  const browser = await BROWSERS[name]();
  try {
    const page = await browser.newPage();
    const errors: string[] = [];
    page.on("pageerror", (error) => errors.push(String(error)));
    await page.goto(url);
    await (await page.$("input"))!.uploadFile(file);
    const output = await page.waitForSelector("output", { timeout: 120_000 });
    const shown = await output!.evaluate((element) => element.textContent!);
    // Firefox reports the one attempt at WebAssembly under a CSP as an error, though it is caught.
    deepStrictEqual(
      errors.filter((error) => !/Content-Security-Policy.*WebAssembly/.test(error)),
      [],
    );
    return JSON.parse(shown);
  } finally {
    await browser.close();
  }
}

const upload = { body: "blob", length: true };
const ON_SIMD = { wasm: ["compiled", "ran"], upload };
const PORTABLE = { wasm: ["refused"], upload };
const LACKS = ["byte-streams", "stream-iteration", "codecs"].map((name) => `lacks=${name}`).join(
  "&",
);

/** What becomes of a bare stream as a body over HTTP/1.1. docs/runtimes.md warns of both. */
const BARE_STREAM = { chromium: "TypeError: Failed to fetch", firefox: "[object ReadableStream]" };

/** How `jsonRequest` sends its body over HTTP/2 when it is asked to stream. */
const DUPLEX = { chromium: { body: "stream", length: false }, firefox: upload };

function checksIn(name: BrowserName): Checks {
  const check = (origin: () => Promise<string>, path: string, expected: unknown) => async () =>
    deepStrictEqual(await visit(name, await origin() + path), expected);
  return {
    [`${name}: the main job runs on SIMD, and uploads over HTTP/1.1`]: check(http1, "/", ON_SIMD),
    [`${name}: the main job uploads over HTTP/2`]: check(http2, "/", ON_SIMD),
    [`${name}: under a CSP that forbids WebAssembly, the portable kernels serve`]: check(
      http1,
      "/strict",
      PORTABLE,
    ),
    [`${name}: the main job runs without byte streams, their iteration or codecs`]: check(
      http1,
      `/?${LACKS}`,
      ON_SIMD,
    ),
    [`${name}: the main job runs without those or WebAssembly`]: check(
      http1,
      `/strict?${LACKS}`,
      PORTABLE,
    ),
    [`${name}: with duplex, a body is streamed if the browser can`]: check(
      http2,
      "/?job=duplex",
      DUPLEX[name],
    ),
    [`${name}: long jobs let timers fire`]: check(http1, "/?job=long", ["a loop of promises"]),
    [`${name}: a connection to a web worker has backpressure, and fails when the worker ends`]:
      check(
        http1,
        "/?job=worker",
        { stalls: true, arrivesWhole: true, lastRead: "rejects" },
      ),
    [`${name}: a bare stream does not upload`]: check(http1, "/?job=bare", BARE_STREAM[name]),
  };
}

/** The checks in a browser. */
export const browserChecks: Checks = { ...checksIn("chromium"), ...checksIn("firefox") };
