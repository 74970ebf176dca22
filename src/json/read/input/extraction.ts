import { OPEN_BRACE } from "../../../bytes/ascii.ts";
import * as $ from "../../../kernels/codes.ts";
import type { ScanState } from "../../../kernels/scan_state.ts";
import { errorAt } from "../../scan/errors/faults.ts";
import { tokenAt } from "../../scan/scanned_token.ts";
import { Framing, type TokenWindow } from "../../scan/token_window.ts";
import { ProseReader } from "./prose_reader.ts";

/**
 * The size in bytes of a trial's first scan. It is small because most trials fail at once. Each
 * later scan is twice as long as the one before.
 */
const FIRST_SCAN_SIZE = 64;
/**
 * A trial that is still valid after this many bytes is accepted, so that a value with a huge first
 * member can be streamed.
 */
const MAX_TRIAL = 65536;

/** An attempt to read the JSON value, starting at one opening bracket in the text. */
interface Trial {
  offset: number;
  /** Whether the trial is accepted only if it has a key before any other content. */
  needsKey: boolean;
  hasKey: boolean;
  /** The number of brackets that the trial has opened. */
  depth: number;
  /** The kind and offset of its last token so far. */
  lastKind: number;
  lastOffset: number;
  /** The offset just past that token. */
  lastEnd: number;
}

/**
 * Implements `extract`, which finds JSON inside other text. From each bracket that `ProseReader`
 * finds, it tries to scan a value. Such an attempt is called a *trial*. A trial is accepted once it
 * has a complete member or item. A trial that begins inside a sentence must also have a key. After
 * a trial fails, the search continues from the error, so time is linear.
 */
export class Extraction extends Framing {
  #prose: ProseReader;
  #notFound: string;
  /** The error of the failed trial that got furthest, which is reported if no value is found. */
  #bestError: Error | undefined;
  #bestErrorRank = 0;
  #stage: "before" | "inside" | "after" = "before";
  #trial: Trial | undefined;
  #scanSize = 0;
  /** Where the tokens of the last scan begin on the tape. */
  #newTokens = 0;
  #onRetract: (() => void) | undefined;
  #isTrialVisible = false;
  /**
   * Whether an object at the start of a line failed to parse. That object was probably the language
   * model's answer, so a later `[1]` is skipped as a citation.
   */
  #hasBrokenAnswer = false;
  /**
   * The offset of the first value that follows "=" but was rejected for having no key, as in
   * `x = [1]`. That value is used if no better one is found.
   */
  #fallback = Infinity;

  /**
   * Normally a trial's tokens are hidden from the reader until the trial is accepted. With
   * `onRetract`, they are shown as soon as a string value begins in the trial. If the trial then
   * fails, `onRetract` is called.
   */
  constructor(
    window: TokenWindow,
    kind: true | "object" | "array",
    onRetract: (() => void) | undefined,
  ) {
    super(window);
    this.#prose = new ProseReader(kind);
    this.#notFound = `The text has no JSON ${kind === true ? "object or array" : kind}`;
    this.#onRetract = onRetract;
  }

  beforeScan(): number {
    const { window } = this, { scan } = window;
    if (this.#stage === "inside") return Infinity;
    if (this.#stage === "after") {
      this.#skipRest();
      return 0;
    }
    if (!this.#trial) {
      const prose = this.#prose;
      // The window must keep the bytes from `#fallback` on, so limit the search for a better value.
      const limit = this.#fallback + MAX_TRIAL - window.base;
      const isLast = window.hasEnded || limit <= window.end;
      const at = prose.seek(window.bytes, scan.stop, Math.min(window.end, limit), isLast);
      if (!prose.hasFound && isLast && limit !== Infinity) {
        window.restartAt(this.#fallback - window.base);
        this.#accept();
        return Infinity;
      }
      window.restartAt(at);
      if (!prose.hasFound) return 0;
      const offset = window.base + at, { needsKey } = prose;
      this.keptFrom = Math.min(offset, this.#fallback);
      this.#trial = {
        offset,
        needsKey,
        hasKey: false,
        depth: 0,
        lastKind: -1,
        lastOffset: offset,
        lastEnd: offset,
      };
      this.#scanSize = FIRST_SCAN_SIZE / 2;
    }
    this.#newTokens = scan.tapeLength;
    const room = this.#trial.offset + MAX_TRIAL - window.base - scan.stop;
    return Math.max(1, Math.min(this.#scanSize *= 2, room));
  }

  afterScan(): number {
    const { scan, base } = this.window;
    if (this.#trial) this.#decide(this.#trial);
    if (this.#trial && !this.#isTrialVisible) return this.hide(0, this.#trial.offset - base);
    if (this.#stage === "inside" && scan.expect === $.EXPECT_END) this.#skipRest();
    return this.showAll();
  }

  recover(): boolean {
    if (this.#stage !== "before") return false;
    const { openBlock, hasSeenOtherLanguage } = this.#prose;
    if (this.#bestError && !openBlock) throw this.#bestError;
    const detail = openBlock
      ? `: it ends inside ${openBlock}`
      : hasSeenOtherLanguage
      ? " outside its fences of other languages"
      : "";
    const { end } = this.window;
    throw errorAt(this.window, end, end, this.#notFound + detail, [], openBlock !== undefined);
  }

  /** Skips the text after the value. */
  #skipRest(): void {
    this.#stage = "after";
    this.window.restartAt(this.window.end);
    this.window.scan.expect = $.EXPECT_END;
  }

  /** Accepts the trial, rejects it, or leaves it open for another scan. */
  #decide(trial: Trial): void {
    const { window } = this, { scan, base } = window;
    const prose = this.#prose;
    const hasMember = this.#findMember(trial);
    const mayBeValue = trial.hasKey || !trial.needsKey;
    const isOverLimit = trial.hasKey &&
      (scan.fault === $.TOO_DEEP || scan.fault === $.NUMBER_TOO_LONG);
    const isLong = base + scan.stop - trial.offset >= MAX_TRIAL;
    if (hasMember && !mayBeValue) {
      if (prose.isAssigned && !this.#bestError) this.#fallback = this.keptFrom;
      this.#reject(trial, trial.lastOffset + 1 - base);
    } else if (hasMember || isOverLimit || isLong || window.hasEnded) {
      this.#accept();
    } else if (scan.fault !== $.NO_FAULT) {
      if (mayBeValue) this.#noteFailure(trial);
      // After a stray quote, the real value's opening bracket may have been scanned as part of a
      // string. So if the trial failed in or right after a string, search that string's text too.
      const isAfterString = trial.lastKind === $.KEY || trial.lastKind === $.STRING;
      if (scan.mode === $.IN_STRING) this.#reject(trial, scan.tokenStart + 1);
      else this.#reject(trial, isAfterString ? trial.lastOffset + 1 - base : scan.faultAt);
    } else if (this.#onRetract && mayBeValue && isInStringValue(scan)) {
      this.#isTrialVisible = true;
    }
  }

  /** Remembers the error of a trial that could have been the value. */
  #noteFailure(trial: Trial): void {
    const { window } = this, prose = this.#prose;
    const start = trial.offset - window.base;
    this.#fallback = Infinity;
    this.#hasBrokenAnswer ||= prose.beginsLine && window.bytes[start] === OPEN_BRACE;
    if (prose.fence) prose.failFence();
    // A failure inside a code fence outranks all others.
    const rank = window.scan.faultAt - start + (prose.fence ? MAX_TRIAL : 0);
    if (rank <= this.#bestErrorRank) return;
    this.#bestErrorRank = rank;
    this.#bestError = window.faultError(`${this.#notFound}. Its likeliest start fails: `);
  }

  /** Updates `trial` from the new tokens. Returns whether a member or item is complete. */
  #findMember(trial: Trial): boolean {
    const { scan, base } = this.window;
    const { fence, hasSeenJsonFence } = this.#prose;
    const isAfterAnswer = !fence && (this.#hasBrokenAnswer || hasSeenJsonFence);
    for (let at = this.#newTokens; at < scan.tapeLength;) {
      const { kind, start, end, next } = tokenAt(scan, at);
      at = next;
      if (kind === $.COMMENT) continue;
      const isCitation = kind === $.END_ARRAY && trial.lastKind === $.NUMBER &&
        base + start === trial.lastEnd;
      trial.needsKey ||= isCitation && isAfterAnswer;
      if (kind === $.END_OBJECT || kind === $.END_ARRAY || isScalar(trial.lastKind)) return true;
      if (isScalar(kind) && trial.lastKind === $.KEY) return true;
      trial.hasKey ||= kind === $.KEY;
      if (kind <= $.BEGIN_ARRAY) trial.depth++;
      trial.lastKind = kind;
      trial.lastOffset = base + start;
      trial.lastEnd = base + end;
    }
    // An item is complete only once its comma is seen, since "[1 of 3]" and "[2024 edition]" are
    // prose.
    return isScalar(trial.lastKind) && scan.expect === $.EXPECT_ITEM;
  }

  #accept(): void {
    this.#stage = "inside";
    this.#trial = undefined;
    this.keptFrom = Infinity;
  }

  /** Gives up a trial, and goes on with the search at the position `at`. */
  #reject(trial: Trial, at: number): void {
    const { window } = this;
    const start = trial.offset - window.base;
    at = Math.max(at, start + 1);
    this.#prose.resume(window.bytes.subarray(start, at), trial.depth, trial.hasKey);
    this.#trial = undefined;
    this.keptFrom = this.#fallback;
    window.clearTape();
    window.restartAt(at);
    if (this.#isTrialVisible) this.#onRetract!();
    this.#isTrialVisible = false;
  }
}

function isScalar(kind: number): boolean {
  return kind >= $.STRING;
}

function isInStringValue({ mode, expect }: ScanState): boolean {
  return mode === $.IN_STRING && expect <= $.EXPECT_ITEM;
}
