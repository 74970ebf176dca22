/** A connection over a worker or its port. A reader asks for each chunk, which is the back-pressure. */
export function portConnection(port) {
  let input: ReadableStreamDefaultController, output: WritableStreamDefaultController;
  let isReading = true, credit = 0, onCredit = () => {};
  port.on("message", (message) => {
    if (message === "more") credit++, onCredit();
    else if (message === "stop") {
      output.error(new Error("The other side stopped reading")), credit = Infinity, onCredit();
    } else if (isReading && message === "end") input.close();
    else if (isReading) input.enqueue(message);
  });
  return {
    readable: new ReadableStream({
      start: (controller) => void (input = controller),
      pull: () => port.postMessage("more"),
      cancel: () => (isReading = false, port.postMessage("stop")),
    }),
    writable: new WritableStream({
      start: (controller) => void (output = controller),
      async write(chunk) {
        if (credit === 0) await new Promise<void>((resolve) => onCredit = resolve);
        credit--;
        port.postMessage(chunk, [chunk.buffer]);
      },
      close: () => port.postMessage("end"),
      abort: () => port.postMessage("end"),
    }),
  };
}
