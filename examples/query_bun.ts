/**
 * Serves a query result of any size from `Bun.serve`. Rows are fetched only as fast as the client
 * takes them, and a client that leaves ends the query.
 *
 * Usage: `bun query_bun.ts <SQLite file with a table "orders"> [port]`
 */
import { jsonResponse } from "@sluice/sluice";
import { Database } from "bun:sqlite";

const [path = "orders.db", port = "8000"] = Bun.argv.slice(2);
const database = new Database(path, { readonly: true });

function* ordersAfter(id: number): Generator<unknown> {
  // `prepare` and not `query`, whose cached statement two requests would share.
  using statement = database.prepare("SELECT * FROM orders WHERE id > ? ORDER BY id");
  yield* statement.iterate(id);
}

const server = Bun.serve({
  hostname: "127.0.0.1",
  port: Number(port),
  fetch(request: Request): Response {
    const after = Number(new URL(request.url).searchParams.get("after"));
    if (!Number.isInteger(after)) return new Response("after must be an integer", { status: 400 });
    return jsonResponse({ after, orders: ordersAfter(after) });
  },
});
console.log(server.url.href);
