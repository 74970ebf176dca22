import { ScanState } from "../../../kernels/scan_state.ts";
import { RECORDS } from "../../scan/errors/explain_fault.ts";
import type { ByteInput } from "../../scan/byte_input.ts";
import type { Lookahead } from "../../scan/lookahead.ts";
import { TokenCursor } from "../../scan/token_cursor.ts";
import { type Scanner, TokenWindow } from "../../scan/token_window.ts";
import { Extraction } from "./extraction.ts";
import { LineExtraction } from "./line_extraction.ts";
import type { InputSettings } from "./options.ts";
import { metered, type Origin } from "./raw_input.ts";
import { RecordFraming, type RecordListener } from "./record_framing.ts";
import type { CleanCheck } from "./utf8_repair.ts";
import { Utf8Input } from "./utf8_input.ts";

/** Callbacks for the events of a framing. */
export interface InputListeners {
  /** If given, bad records are reported to it and skipped. */
  onBadRecord?: RecordListener | undefined;
  /** If given, `extract` shows a value early, and calls this if that was a false start. */
  onRetract?: (() => void) | undefined;
}

/** Connects the stages from raw input to tokens: metering, decoding, window, framing, cursor. */
export function openCursor(
  raw: ByteInput,
  settings: InputSettings,
  how: InputListeners & {
    scanner: Scanner;
    isClean?: CleanCheck;
    origin?: Origin;
    lookahead?: Lookahead;
  },
): TokenCursor {
  const { syntax, extract, maxValueSize } = settings;
  const { origin = {}, onRetract } = how;
  const scan = new ScanState(syntax, settings.maxDepth, settings.maxNumberLength);
  const input = new Utf8Input(metered(raw, settings, origin), settings, origin, how.isClean);
  const window = new TokenWindow(scan, how.scanner, input);
  const cursor = new TokenCursor(window, maxValueSize, how.lookahead);
  if (extract && syntax & RECORDS) {
    window.framing = new LineExtraction(window, maxValueSize, how.onBadRecord, extract);
  } else if (syntax & RECORDS) {
    window.framing = new RecordFraming(window, maxValueSize, how.onBadRecord);
  } else if (extract) {
    const retract = onRetract && (() => (cursor.reset(), onRetract()));
    window.framing = new Extraction(window, extract, retract);
  }
  return cursor;
}
