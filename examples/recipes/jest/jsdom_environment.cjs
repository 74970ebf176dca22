const { TestEnvironment } = require("jest-environment-jsdom");

// jsdom lacks these, or has its own that Node's fetch does not take.
const FROM_NODE = `TextEncoder TextDecoder ReadableStream WritableStream
  fetch Headers Request Response AbortController AbortSignal`.split(/\s+/);

module.exports = class extends TestEnvironment {
  async setup() {
    await super.setup();
    for (const name of FROM_NODE) this.global[name] = globalThis[name];
  }
};
