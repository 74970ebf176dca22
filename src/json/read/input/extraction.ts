import { COLON, LINE_FEED } from "../../../bytes/ascii.ts";
import * as $ from "../../../kernels/codes.ts";
import { errorAt } from "../../scan/faults.ts";
import type { Framing, TokenWindow } from "../../scan/token_window.ts";
import { isBlank, ProseReader } from "./prose_reader.ts";

/** A scan costs as much as it is given, so a trial is given this much, and then twice as much. */
const FIRST_ALLOWANCE = 64;
/** A start that is right for this many bytes is the value, so that a huge first member streams. */
const MAX_TRIAL = 65536;

/** A bracket that may begin the value. */
interface Trial {
  offset: number;
  /** It stands among words, where only a brace before a key counts. */
  needsKey: boolean;
  hasKey: boolean;
  /** The kind and offset of the last token so far. */
  lastKind: number;
  lastOffset: number;
}

/**
 * The framing of `extract`. It tries each start that the prose allows, until one has a whole
 * member. What fails before that is passed over, from its fault on, which keeps time linear.
 */
export class Extraction implements Framing {
  #prose: ProseReader;
  #kind: true | "object" | "array";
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
    this.#kind = kind;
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
      const offset = window.base + at, needsKey = prose.context === "words";
      this.#trial = { offset, needsKey, hasKey: false, lastKind: -1, lastOffset: offset };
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
    const wanted = this.#kind === true ? "object or array" : this.#kind;
    const block = this.#prose.openBlock;
    const problem = `The text has no JSON ${wanted}${block ? `: it ends inside ${block}` : ""}`;
    const { end } = window;
    throw errorAt(window, { at: end, shownEnd: end, truncated: block !== undefined }, problem, []);
  }

  #judge(window: TokenWindow, trial: Trial): void {
    const { scan } = window;
    const hasMember = window.someToken(this.#newTokens, (kind, offset) => {
      if (kind === $.COMMENT) return false;
      const endsMember = kind === $.END_OBJECT || kind === $.END_ARRAY ||
        isScalar(trial.lastKind) || (isScalar(kind) && trial.lastKind === $.KEY);
      trial.hasKey ||= kind === $.KEY;
      trial.lastKind = kind;
      trial.lastOffset = offset;
      return endsMember;
      // An item needs its comma, as "[1 of 3]" and "[2024 edition]" are prose.
    }) || (isScalar(trial.lastKind) && scan.expect === $.EXPECT_ITEM);

    const isOverLimit = trial.hasKey &&
      (scan.fault === $.TOO_DEEP || scan.fault === $.NUMBER_TOO_LONG);
    const isLong = window.base + scan.stop - trial.offset >= MAX_TRIAL;
    if (hasMember && trial.needsKey && !trial.hasKey) {
      this.#passOver(window, trial, trial.lastOffset + 1 - window.base);
    } else if (hasMember || isOverLimit || isLong || window.hasEnded) {
      this.#stage = "inside";
      this.#trial = undefined;
      window.keepFrom(Infinity);
    } else if (scan.fault !== $.NO_FAULT) {
      // A stray quote may have swallowed the true start, so the last string is read as prose.
      const isAfterString = trial.lastKind === $.KEY || trial.lastKind === $.STRING;
      const string = scan.mode === $.IN_STRING
        ? scan.tokenStart
        : isAfterString
        ? trial.lastOffset - window.base
        : undefined;
      this.#passOver(window, trial, string === undefined ? scan.faultAt : string + 1);
    } else if (this.#onRetract && scan.mode === $.IN_STRING && scan.expect <= $.EXPECT_ITEM) {
      this.#isShown = true;
      window.showAll();
    } else if (this.#isShown) {
      window.showAll();
    } else {
      window.showUpTo(0, trial.offset - window.base);
    }
  }

  /** Gives up a trial, and has the prose go on at the position `at`. */
  #passOver(window: TokenWindow, trial: Trial, at: number): void {
    const { bytes, base } = window;
    at = Math.max(at, trial.offset + 1 - base);
    let before = at - 1;
    while (isBlank(bytes[before]) && bytes[before] !== LINE_FEED) before--;
    const last = bytes[before];
    this.#prose.context = last === LINE_FEED ? "line start" : last === COLON ? "lead" : "words";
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
