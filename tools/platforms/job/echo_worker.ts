/// <reference lib="webworker" />
/** A web worker that sends back every byte of its connection. */
import { toConnection } from "@sluice/sluice";

const { readable, writable } = toConnection(self);
await readable.pipeTo(writable);
