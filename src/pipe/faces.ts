export { cancelReason } from "./channel.ts";
export { toReadable as readableFace } from "./web_streams.ts";
