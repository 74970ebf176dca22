/** Converters in both directions: a class that writes itself, and fields read as richer types. */
import {
  type ByteSource,
  type JsonWritable,
  type JsonWriter,
  parseItems,
  writeJson,
} from "@sluice/sluice";

export interface Payment {
  at: Date;
  cents: bigint;
}

/** Writes its payments as they come, and then their total. */
export class Statement implements JsonWritable {
  #account: string;
  #payments: AsyncIterable<Payment>;

  constructor(account: string, payments: AsyncIterable<Payment>) {
    this.#account = account;
    this.#payments = payments;
  }

  async [writeJson](json: JsonWriter): Promise<void> {
    json.beginObject().key("account").string(this.#account).key("payments").beginArray();
    // The client has the heading while the first payment is still being looked up.
    await json.flush();
    let total = 0n;
    for await (const payment of this.#payments) {
      total += payment.cents;
      await json.write(payment);
    }
    json.endArray().key("total").number(total).endObject();
  }
}

/** Reads a statement's payments with real dates and exact amounts, and refuses any other. */
export function readPayments(source: ByteSource): AsyncIterable<Payment> {
  return parseItems<Payment>(source, "$.payments[*]", {
    converters: {
      "$.payments[*].at": async (reader) => (await reader.next())!.get("date"),
      "$.payments[*].cents": async (reader) => (await reader.next())!.get("int64"),
    },
  });
}
