import * as $ from "../../../kernels/codes.ts";
import type { ScanState } from "../../../kernels/scan_state.ts";
import { errorAt } from "../../scan/errors/faults.ts";
import type { Framing, TokenWindow } from "../../scan/token_window.ts";
import { ProseReader } from "./prose_reader.ts";

/** A scan costs as much as it is given, so a trial is given this much, and then twice as much. */
const FIRST_ALLOWANCE = 64;
/** A start that is right for this many bytes is the value, so that a huge first member streams. */
const MAX_TRIAL = 65536;

/** A bracket that may begin the value. */
interface Trial {
  offset: number;
  /** It counts only if it leads to a key before any value. */
  needsKey: boolean;
  hasKey: boolean;
  /** The brackets that it has opened. */
  depth: number;
  /** The kind and offset of the last token so far that ends no member. */
  lastKind: number;
  lastOffset: number;
}

/**
 * The framing of `extract`. It tries each start that the prose allows, until one has a whole
 * member. What fails before that is passed over, from its fault on, which keeps time linear.
 */
export class Extraction implements Framing {
  #prose: ProseReader;
  /** What to say if no value is found. */
  #lack: string;
  /** The error of the start that came furthest before it failed, and how far that was. */
  #likeliest: Error | undefined;
  #furthest = 0;
  #stage: "before" | "inside" | "after" = "before";
  #trial: Trial | undefined;
  #allowance = 0;
  /** Where the tokens of the last scan begin on the tape. */
  #newTokens = 0;
  #onRetract: (() => void) | undefined;
  #isShown = false;

  /**
   * With `onRetract`, a trial is shown as soon as a string value begins in it, and taken back by
   * that call if it fails.
   */
  constructor(kind: true | "object" | "array", onRetract: (() => void) | undefined) {
    this.#prose = new ProseReader(kind);
    this.#lack = `The text has no JSON ${kind === true ? "object or array" : kind}`;
    this.#onRetract = onRetract;
  }

  admit(window: TokenWindow): number {
    const { scan } = window;
    if (this.#stage === "inside") return Infinity;
    if (this.#stage === "after") {
      window.restartAt(window.end);
      scan.expect = $.EXPECT_END;
      return 0;
    }
    if (!this.#trial) {
      const prose = this.#prose;
      const at = prose.seek(window.bytes, scan.stop, window.end, window.hasEnded);
      window.restartAt(at);
      if (!prose.hasFound) return 0;
      const offset = window.base + at, { needsKey } = prose;
      this.#trial = { offset, needsKey, hasKey: false, depth: 0, lastKind: -1, lastOffset: offset };
      this.#allowance = FIRST_ALLOWANCE / 2;
      window.keepFrom(offset);
    }
    this.#newTokens = scan.tapeLength;
    const room = this.#trial.offset + MAX_TRIAL - window.base - scan.stop;
    return Math.max(1, Math.min(this.#allowance *= 2, room));
  }

  review(window: TokenWindow): void {
    const { scan } = window;
    if (this.#trial) this.#judge(window, this.#trial);
    if (this.#stage !== "inside") return;
    window.showAll();
    if (scan.expect !== $.EXPECT_END) return;
    this.#stage = "after";
    window.restartAt(window.end);
    scan.expect = $.EXPECT_END;
  }

  recover(window: TokenWindow): boolean {
    if (this.#stage !== "before") return false;
    const { openBlock, hasSeenCode } = this.#prose;
    if (this.#likeliest && !openBlock) throw this.#likeliest;
    const detail = openBlock
      ? `: it ends inside ${openBlock}`
      : hasSeenCode
      ? " outside its fences of other languages"
      : "";
    const place = { at: window.end, shownEnd: window.end, truncated: openBlock !== undefined };
    throw errorAt(window, place, this.#lack + detail, []);
  }

  #judge(window: TokenWindow, trial: Trial): void {
    const { scan, base } = window;
    const hasMember = window.someToken(this.#newTokens, (kind, offset) => {
      if (kind === $.COMMENT) return false;
      if (kind === $.END_OBJECT || kind === $.END_ARRAY || isScalar(trial.lastKind)) return true;
      if (isScalar(kind) && trial.lastKind === $.KEY) return true;
      trial.hasKey ||= kind === $.KEY;
      if (kind <= $.BEGIN_ARRAY) trial.depth++;
      trial.lastKind = kind;
      trial.lastOffset = offset;
      return false;
      // An item needs its comma, as "[1 of 3]" and "[2024 edition]" are prose.
    }) || (isScalar(trial.lastKind) && scan.expect === $.EXPECT_ITEM);

    const counts = trial.hasKey || !trial.needsKey;
    const isOverLimit = trial.hasKey &&
      (scan.fault === $.TOO_DEEP || scan.fault === $.NUMBER_TOO_LONG);
    const isLong = base + scan.stop - trial.offset >= MAX_TRIAL;
    if (hasMember && !counts) {
      this.#passOver(window, trial, trial.lastOffset + 1 - base);
    } else if (hasMember || isOverLimit || isLong || window.hasEnded) {
      this.#stage = "inside";
      this.#trial = undefined;
      window.keepFrom(Infinity);
    } else if (scan.fault !== $.NO_FAULT) {
      const size = base + scan.faultAt - trial.offset;
      if (counts && size > this.#furthest) {
        this.#furthest = size;
        this.#likeliest = window.faultError(`${this.#lack}. Its likeliest start fails: `);
      }
      // A stray quote may have swallowed the true start, so the last string is read as prose.
      const isAfterString = trial.lastKind === $.KEY || trial.lastKind === $.STRING;
      const string = scan.mode === $.IN_STRING
        ? scan.tokenStart
        : isAfterString
        ? trial.lastOffset - base
        : undefined;
      this.#passOver(window, trial, string === undefined ? scan.faultAt : string + 1);
    } else if (this.#isShown || (this.#onRetract && counts && isInStringValue(scan))) {
      this.#isShown = true;
      window.showAll();
    } else {
      window.showUpTo(0, trial.offset - base);
    }
  }

  /** Gives up a trial, and has the prose go on at the position `at`. */
  #passOver(window: TokenWindow, trial: Trial, at: number): void {
    const { bytes, base } = window;
    const start = trial.offset - base;
    at = Math.max(at, start + 1);
    this.#prose.resume(bytes.subarray(start, at), trial.depth, trial.hasKey);
    this.#trial = undefined;
    window.discardAll();
    window.restartAt(at);
    window.keepFrom(Infinity);
    if (this.#isShown) this.#onRetract!();
    this.#isShown = false;
  }
}

function isScalar(kind: number): boolean {
  return kind >= $.STRING;
}

function isInStringValue({ mode, expect }: ScanState): boolean {
  return mode === $.IN_STRING && expect <= $.EXPECT_ITEM;
}
