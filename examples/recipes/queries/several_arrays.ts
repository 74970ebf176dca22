/** Loads `{"users":[…],"orders":[…]}` in one pass, whichever array comes first. */
import { type ByteSource, parseEntries } from "@sluice/sluice";
import { z } from "zod";

const User = z.object({ id: z.number(), name: z.string() });
const Order = z.object({ userId: z.number(), cents: z.number() });

/** What each user has spent, in cents, by name. */
export async function spending(source: ByteSource): Promise<Map<string, number>> {
  const names = new Map<number, string>();
  const totals = new Map<number, number>();
  const entries = parseEntries(source, { user: "$.users[*]", order: "$.orders[*]" }, {
    schemas: { user: User, order: Order },
    pick: ["id", "name", "userId", "cents"],
    required: true,
  });
  for await (const { name, value } of entries) {
    if (name === "user") names.set(value.id, value.name);
    else totals.set(value.userId, (totals.get(value.userId) ?? 0) + value.cents);
  }
  return new Map(Array.from(names, ([id, name]) => [name, totals.get(id) ?? 0]));
}
