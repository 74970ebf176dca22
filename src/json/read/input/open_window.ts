import { ScanState } from "../../../kernels/scan_state.ts";
import type { ByteInput } from "../../scan/byte_input.ts";
import { RECORDS } from "../../scan/errors/explain_fault.ts";
import { type Scanner, TokenWindow } from "../../scan/token_window.ts";
import { Extraction } from "./extraction.ts";
import type { LineExtraction } from "./line_extraction.ts";
import type { InputSettings } from "./options.ts";
import { metered, type Origin } from "./raw_input.ts";
import { RecordFraming } from "./record_framing.ts";
import type { RecordSkipper } from "./record_skipper.ts";
import { Utf8Input } from "./utf8_input.ts";
import type { CleanCheck } from "./utf8_repair.ts";

/** The parts that differ between readers. They are passed in, so a bundle has only those in use. */
interface WindowParts {
  scanner: Scanner;
  isClean?: CleanCheck;
  origin?: Origin;
  /** Without it, a bad record ends the reading. */
  skipper?: RecordSkipper | undefined;
  /** Without it, `extract` on JSON Lines is refused. */
  lineExtraction?: typeof LineExtraction;
  /**
   * If given, `extract` shows a value before the text is known to be JSON. If the text turns out
   * not to be, `extract` calls this function so that the reader discards the value.
   */
  onRetract?: (() => void) | undefined;
}

/**
 * Builds the pipeline from raw input to tokens. It counts the bytes, converts them to UTF-8, and
 * scans them in a `TokenWindow`. For records or `extract`, the window also gets a framing, which
 * decides what parts of the input are JSON.
 */
export function openWindow(
  raw: ByteInput,
  settings: InputSettings,
  { scanner, isClean, origin = {}, skipper, lineExtraction, onRetract }: WindowParts,
): TokenWindow {
  const { syntax, extract, maxValueSize } = settings;
  const scan = new ScanState(syntax, settings.maxDepth, settings.maxNumberLength);
  const input = new Utf8Input(metered(raw, settings, origin), settings, origin, isClean);
  const window = new TokenWindow(scan, scanner, input);
  if (syntax & RECORDS && extract) {
    if (!lineExtraction) throw new TypeError("To extract from lines, use parseLines");
    window.framing = new lineExtraction(window, maxValueSize, skipper, extract);
  } else if (syntax & RECORDS) window.framing = new RecordFraming(window, maxValueSize, skipper);
  else if (extract) window.framing = new Extraction(window, extract, onRetract);
  return window;
}
