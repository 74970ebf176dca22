/** The public names for HTTP. */
export { Attachments } from "./attachments/attachments.ts";
export { jsonRequest, jsonResponse } from "./bodies.ts";
