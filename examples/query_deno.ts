/**
 * Serves a query result of any size from `Deno.serve`. Rows are fetched only as fast as the client
 * takes them, and a client that leaves ends the query.
 *
 * Usage: `deno run -A query_deno.ts <SQLite file with a table "orders"> [port]`
 */
import { jsonResponse } from "@sluice/sluice";
import { DatabaseSync } from "node:sqlite";

const [path = "orders.db", port = "8000"] = Deno.args;
const database = new DatabaseSync(path, { readOnly: true });

function* ordersAfter(id: number): Generator<unknown> {
  yield* database.prepare("SELECT * FROM orders WHERE id > ? ORDER BY id").iterate(id);
}

Deno.serve({
  hostname: "127.0.0.1",
  port: Number(port),
  onListen: ({ port }) => console.log(`http://127.0.0.1:${port}/`),
}, (request) => {
  const after = Number(new URL(request.url).searchParams.get("after"));
  if (!Number.isInteger(after)) return new Response("after must be an integer", { status: 400 });
  return jsonResponse({ after, orders: ordersAfter(after) });
});
