/** Mirrors a served directory. Usage: `pull.ts <host:port> <target> [--delete]` */
import { once } from "node:events";
import { connect } from "node:net";
import process from "node:process";
import { mirror } from "./mirror.ts";

const args = process.argv.slice(2);
const [address = "", target, ...extra] = args.filter((arg) => arg !== "--delete");
const [, host, port] = /^(.+):(\d+)$/.exec(address) ?? [];
if (!host || !target || target.startsWith("--") || extra.length > 0) {
  console.error("Usage: pull.ts <host:port> <target> [--delete]");
  process.exit(1);
}

let shown = -1;

/** Redraws one line on a terminal, and elsewhere prints a line for each tenth. */
function onProgress(built: number, total: number): void {
  const { isTTY } = process.stderr;
  const percent = Math.floor(100 * built / total);
  const step = isTTY ? percent : Math.floor(percent / 10);
  if (step === shown) return;
  shown = step;
  const line = `${percent}% of ${total.toLocaleString("en")} bytes`;
  process.stderr.write(isTTY ? `\r${line}${built === total ? "\n" : ""}` : `${line}\n`);
}

try {
  const socket = connect({ host, port: Number(port), noDelay: true });
  await once(socket, "connect");
  const options = { delete: args.includes("--delete"), onProgress };
  const { written, removed } = await mirror(
    { readable: socket, writable: socket },
    target,
    options,
  );
  console.log(`Wrote ${written} files, removed ${removed}, received ${socket.bytesRead} bytes`);
} catch (error) {
  console.error((error as Error).message);
  process.exit(1);
}
