import { assertEquals } from "@std/assert";
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { root } from "../support/data.ts";
import { hasRuntime } from "../support/programs.ts";
import { scratch } from "./scratch.ts";

const COUNT = 100_000;
const orders = Array.from({ length: COUNT }, (_, i) => ({ id: i + 1, item: `"é😀" ${i + 1}` }));

const ROWS = `
  CREATE TABLE orders (id INTEGER PRIMARY KEY, item TEXT);
  WITH RECURSIVE n(id) AS (SELECT 1 UNION ALL SELECT id + 1 FROM n WHERE id < ${COUNT})
  INSERT INTO orders SELECT id, '"é😀" ' || id FROM n`;

/** Node 20 has no SQLite, so the server's own runtime makes the file. */
function seed(command, database) {
  const [flag, open] = command === "deno"
    ? ["eval", '(await import("node:sqlite")).DatabaseSync']
    : ["-e", '(await import("bun:sqlite")).Database'];
  const program = `new (${open})(${JSON.stringify(database)}).exec(${JSON.stringify(ROWS)});`;
  assertEquals(spawnSync(command, [flag, program], { cwd: root }).status, 0);
}

for (const [command, ...args] of [["deno", "run", "-A"], ["bun"]]) {
  const name = `query_${command}.ts serves a large result to several clients at once`;
  Deno.test({ name, ignore: !hasRuntime(command) }, async () => {
    using folder = scratch();
    const database = join(folder.path, "orders.db");
    seed(command, database);
    const server = spawn(command, [...args, `examples/query_${command}.ts`, database, "0"], {
      cwd: root,
      stdio: ["ignore", "pipe", "inherit"],
    });
    const closed = once(server, "close");
    try {
      const url = String((await Promise.race([once(server.stdout, "data"), closed]))[0]).trim();
      await (await fetch(url)).body!.cancel();
      await Promise.all([0, 40_000, COUNT].map(async (after) => {
        const text = await (await fetch(`${url}?after=${after}`)).text();
        assertEquals(text, JSON.stringify({ after, orders: orders.slice(after) }));
      }));
      const refused = await fetch(`${url}?after=x`);
      assertEquals([refused.status, await refused.text()], [400, "after must be an integer"]);
    } finally {
      server.kill();
      await closed;
    }
  });
}
