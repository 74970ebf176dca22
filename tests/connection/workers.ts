import threads from "node:worker_threads";
import { runtime } from "../support/probes.ts";

const loader = new URL("../../tools/node_typescript.js", import.meta.url).href;

/** A bare `deno test` type-checks a worker's module, unless that is imported by a computed name. */
function unchecked(url: URL) {
  if (runtime !== "deno") return url;
  const code = `const url = ${JSON.stringify(url)}; await import(url);`;
  return new URL(`data:text/javascript,${encodeURIComponent(code)}`);
}

function startThread(url = new URL("./thread.ts", import.meta.url)) {
  if (runtime !== "node") return new threads.Worker(unchecked(url));
  // Node 20 does not apply `--import` to a worker.
  const load = `import(${JSON.stringify(loader)}).then(() => import(${JSON.stringify(url)}))`;
  return new threads.Worker(load, { eval: true, execArgv: [] });
}

/** Each kind of worker that this runtime has, by default running `peer.ts`. */
export const WORKERS = {
  "a thread": startThread,
  ...runtime !== "node" && {
    "a web worker": (url = new URL("./worker.ts", import.meta.url)) =>
      new Worker(unchecked(url), { type: "module" }),
  },
};
