/** Finds the errors in the log of a container whose program prints JSON Lines among plain text. */
import { type ByteSource, type JsonItems, parseLines } from "@sluice/sluice";

/** Gets each line that has no JSON, such as a banner, or whose JSON is broken. */
export type OnOtherLine = (text: string) => void;

/**
 * Reads the output of `docker logs --timestamps`, `docker compose logs` or `kubectl logs --prefix`.
 * `extract` skips the prefix of each line.
 */
export function errorsInOutput(output: ByteSource, onOtherLine: OnOtherLine): JsonItems<unknown> {
  return parseLines(output, {
    extract: "object",
    where: "@.level == 'error'",
    onError: (_, { text }) => onOtherLine(text),
  });
}

/**
 * Reads Docker's own `<id>-json.log`. Each record has a line of output as the string `log`, and a long
 * line is split over several records. So those strings, joined, are the output again.
 */
export function errorsInLogFile(file: ByteSource, onOtherLine: OnOtherLine): JsonItems<unknown> {
  async function* output(): AsyncGenerator<string> {
    const options = { where: "@.stream == 'stdout'", decompress: true };
    for await (const { log } of parseLines<{ log: string }>(file, options)) yield log;
  }
  return errorsInOutput(output(), onOtherLine);
}
