/** The main job in headless Chromium, on a file picked in an `<input>`. */
import { deepStrictEqual } from "node:assert";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import process from "node:process";
import { chromium } from "playwright-core";
import { noise } from "./job/main_job.ts";
import { http1, http2, pages } from "./origin.ts";
import { bundle, type Checks, installed, once } from "./workspace.ts";

const HTML = `<!doctype html><link rel="icon" href="/page.js"><input type="file">
<script src="/removals.js"></script><script type="module" src="/page.js"></script>`;

function findChromium(): string {
  const found = process.env.SLUICE_CHROMIUM ??
    process.env.PATH?.split(delimiter)
      .flatMap((path) =>
        ["chromium", "chromium-browser", "google-chrome"].map((n) => join(path, n))
      )
      .find(existsSync);
  if (!found) {
    throw new Error(
      "Chromium is not on PATH: install it, or set SLUICE_CHROMIUM",
    );
  }
  return found;
}

/** Publishes the pages, and gives the path of the file to pick. */
const prepare = once(async () => {
  const path = await installed();
  const html = { "content-type": "text/html" };
  const script = { "content-type": "text/javascript" };
  const csp = { ...html, "content-security-policy": "default-src 'self'" };
  pages.set("/", { headers: html, body: HTML })
    .set("/strict", { headers: csp, body: HTML })
    .set("/page.js", {
      headers: script,
      body: await bundle('import "./page.ts"'),
    })
    .set("/removals.js", {
      headers: script,
      body: readFileSync(`${path}/removals.js`, "utf8"),
    });
  writeFileSync(join(path, "picked.bin"), noise(5_000_001));
  return join(path, "picked.bin");
});

/** Picks the file on the page at `url`, and gives what the page shows and what went wrong in it. */
async function visit(url: string): Promise<unknown> {
  const file = await prepare();
  const browser = await chromium.launch({
    executablePath: findChromium(),
    args: ["--disable-gpu", "--disable-quic"],
  });
  try {
    const page = await browser.newPage({ ignoreHTTPSErrors: true });
    const errors: string[] = [];
    page.on("pageerror", (error) => errors.push(String(error)));
    page.on("requestfailed", (request) => {
      // Chromium reports this of a response that was read to its end as a stream.
      const text = request.failure()!.errorText;
      if (text !== "net::ERR_ABORTED") errors.push(text);
    });
    await page.goto(url);
    await page.setInputFiles("input", file);
    return {
      ...JSON.parse((await page.textContent("output", { timeout: 60_000 }))!),
      errors,
    };
  } finally {
    await browser.close();
  }
}

function check(
  origin: () => Promise<string>,
  path: string,
  differences = {},
): Checks[string] {
  const usual = {
    wasm: ["compiled"],
    upload: { body: "stream", length: false },
    errors: [],
  };
  return async () =>
    deepStrictEqual(await visit(await origin() + path), {
      ...usual,
      ...differences,
    });
}

const NO_STREAMS = "lacks=byte-streams&lacks=stream-iteration";

/** The checks in a browser. */
export const browserChecks: Checks = {
  "chromium: the main job runs on SIMD, and streams a picked file over HTTP/2": check(http2, "/"),
  "chromium: under a CSP that forbids WebAssembly, the portable kernels serve": check(
    http2,
    "/strict",
    { wasm: ["refused"] },
  ),
  "chromium: the main job runs without byte streams or async iteration of streams": check(
    http2,
    `/?${NO_STREAMS}`,
  ),
  "chromium: with no streamed uploads, codecs or WebAssembly either, a Blob goes out": check(
    http1,
    `/strict?${NO_STREAMS}&lacks=stream-uploads&lacks=codecs`,
    { wasm: ["refused"], upload: { body: "blob", length: true } },
  ),
  "chromium: over HTTP/1.1 a streamed upload is refused, and a Blob arrives": check(http1, "/", {
    upload: "TypeError: Failed to fetch",
    errors: ["net::ERR_ALPN_NEGOTIATION_FAILED"],
  }),
};
