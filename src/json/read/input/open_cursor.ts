import { ScanState } from "../../../kernels/scan_state.ts";
import { RECORDS } from "../../scan/errors/explain_fault.ts";
import type { Lookahead } from "../../scan/lookahead.ts";
import { TokenCursor } from "../../scan/token_cursor.ts";
import { type Framing, type Scanner, TokenWindow } from "../../scan/token_window.ts";
import { Extraction } from "./extraction.ts";
import type { InputSettings } from "./options.ts";
import { metered, type Origin, type RawInput } from "./raw_input.ts";
import { RecordFraming, type RecordListener } from "./record_framing.ts";
import type { CleanCheck } from "./utf8_repair.ts";
import { Utf8Input } from "./utf8_input.ts";

/** What a reader wants to hear from the input. */
export interface InputListeners {
  /** Makes bad records be reported and passed over. */
  onBadRecord?: RecordListener | undefined;
  /** Lets `extract` show a start early. The call says that it was false: forget all tokens. */
  onRetract?: (() => void) | undefined;
}

/** Puts the line together that leads from raw input to tokens. */
export function openCursor(
  raw: RawInput,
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
  let framing: Framing | undefined;
  if (syntax & RECORDS) {
    framing = new RecordFraming(maxValueSize, how.onBadRecord);
  } else if (extract) {
    framing = new Extraction(extract, onRetract && (() => (cursor.reset(), onRetract())));
  }
  const scan = new ScanState(syntax, settings.maxDepth, settings.maxNumberLength);
  const supply = new Utf8Input(metered(raw, settings, origin), settings, origin, how.isClean);
  const window = new TokenWindow(scan, how.scanner, supply, { hasOptions: true, framing });
  const cursor = new TokenCursor(window, maxValueSize, how.lookahead);
  return cursor;
}
