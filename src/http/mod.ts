/** The public names for HTTP. */
export { jsonRequest, jsonResponse } from "./bodies.ts";
