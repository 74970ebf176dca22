/** A reply is an answer that holds no assets. It is built in memory, and then sent whole. */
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

/** The reply to a request that failed with `error` through the client's fault. */
export function errorReplyFor(error: AssetError | LimitError): ErrorReply {
  const { message } = error;
  if (error instanceof LimitError) return { code: TOO_LARGE, message };
  return { code: error.code === "wrong-checksum" ? WRONG_CHECKSUM : BAD_REQUEST, message };
}

export function encodeReply(reply: Reply): Uint8Array<ArrayBuffer> {
  return "code" in reply ? new MessageBuilder().fail(reply) : reply;
}
