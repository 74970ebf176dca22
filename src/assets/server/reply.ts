/** Replies, which are the answers that hold no assets. Each is built whole, and then sent. */
import { LimitError } from "../../bytes/limit_error.ts";
import type { AssetError } from "../asset_error.ts";
import { type ErrorReply, MessageBuilder } from "../message_builder.ts";
import { BAD_REQUEST, CANCELLED, SOURCE_FAILED, TOO_LARGE, WRONG_CHECKSUM } from "../wire.ts";

/** A reply's bytes, or the error to send. */
export type Reply = Uint8Array<ArrayBuffer> | ErrorReply;

export const CANCELLED_REPLY: ErrorReply = {
  code: CANCELLED,
  message: "The request was cancelled",
};
export const SEARCH_FAILED_REPLY: ErrorReply = {
  code: SOURCE_FAILED,
  message: "The search for assets failed",
};

/** The reply to a request that has the fault `error`. */
export function errorReplyFor(error: AssetError | LimitError): ErrorReply {
  const { message } = error;
  if (error instanceof LimitError) return { code: TOO_LARGE, message };
  return { code: error.code === "wrong-checksum" ? WRONG_CHECKSUM : BAD_REQUEST, message };
}

export function encodeReply(reply: Reply): Uint8Array<ArrayBuffer> {
  return "code" in reply ? new MessageBuilder().fail(reply) : reply;
}
