// Takes away the features that the page's query names, as a browser that lacks them would have it.
const lacks = new URLSearchParams(location.search).getAll("lacks");

if (lacks.includes("byte-streams")) {
  const { getReader } = ReadableStream.prototype;
  ReadableStream.prototype.getReader = function (options) {
    if (options?.mode) throw new TypeError("BYOB readers are not supported");
    return getReader.call(this);
  };
  globalThis.ReadableStream = new Proxy(ReadableStream, {
    construct(target, args) {
      if (args[0]?.type) throw new TypeError("Byte streams are not supported");
      return new target(...args);
    },
  });
  delete globalThis.ReadableByteStreamController;
  delete globalThis.ReadableStreamBYOBReader;
  delete globalThis.ReadableStreamBYOBRequest;
}

if (lacks.includes("stream-iteration")) {
  delete ReadableStream.prototype[Symbol.asyncIterator];
  delete ReadableStream.prototype.values;
  delete ReadableStream.from;
}

if (lacks.includes("codecs")) {
  for (const name of ["toBase64", "toHex", "setFromBase64", "setFromHex"]) {
    delete Uint8Array.prototype[name];
  }
}
