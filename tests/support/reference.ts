/** Oracles that share no code with Sluice. */

function isViableUtf8(bytes: Uint8Array) {
  // Every way to finish a sequence is stood for by its lowest or its highest continuation.
  return [0x80, 0xbf].some((fill) =>
    [0, 1, 2, 3].some((count) => {
      const whole = Uint8Array.of(...bytes, ...Array(count).fill(fill));
      return new TextEncoder().encode(new TextDecoder("utf-8", { ignoreBOM: true }).decode(whole))
        .join() === whole.join();
    })
  );
}

/** The offset of the first byte that no JSON text could have there, by recursive descent. */
export function firstImpossibleByte(bytes: Uint8Array) {
  let at = 0;
  const peek = () => at < bytes.length ? String.fromCharCode(bytes[at]) : "";
  const take = (form: RegExp) => form.test(peek()) && ++at > 0;
  const need = (form: RegExp) => {
    if (!take(form)) throw at;
  };
  const all = (form: RegExp) => {
    while (take(form));
  };
  const space = () => all(/[ \t\r\n]/);
  const digits = () => (need(/\d/), all(/\d/));
  const string = () => {
    for (need(/"/); !take(/"/);) {
      if (bytes[at] >= 0x80) {
        const start = at, length = bytes[at] >= 0xf0 ? 4 : bytes[at] >= 0xe0 ? 3 : 2;
        for (; at < start + length; at++) {
          if (at === bytes.length || !isViableUtf8(bytes.subarray(start, at + 1))) throw at;
        }
      } else if (!take(/\\/)) need(/[ -\x7f]/);
      else if (!take(/u/)) need(/["\\/bfnrt]/);
      else for (let i = 0; i < 4; i++) need(/[\da-f]/i);
    }
  };
  const list = (close: RegExp, member: () => void) => {
    space();
    if (take(close)) return;
    do member(); while (take(/,/));
    need(close);
  };
  const value = () => {
    space();
    const word = { t: "true", f: "false", n: "null" }[peek()];
    if (word) { for (const letter of word) need(new RegExp(letter)); }
    else if (peek() === '"') string();
    else if (take(/\[/)) list(/]/, value);
    else if (take(/{/)) list(/}/, () => (space(), string(), space(), need(/:/), value()));
    else {
      take(/-/);
      if (!take(/0/)) digits();
      if (take(/\./)) digits();
      if (take(/e/i)) take(/[+-]/), digits();
    }
    space();
  };
  try {
    value();
    return at < bytes.length ? at : undefined;
  } catch (offset) {
    return offset as number;
  }
}

/** What `steps` select in `value`, in document order. A step is `[name or "*", isDescendant]`. */
export function walk(value: unknown, ...paths: [string | number, boolean][][]) {
  const fits = (path, steps) =>
    steps.length === 0 ? path.length === 0 : path.length > 0 && (
      ((steps[0][0] === "*" || steps[0][0] === path[0]) && fits(path.slice(1), steps.slice(1))) ||
      (steps[0][1] && fits(path.slice(1), steps))
    );
  const found = [];
  (function visit(value, path) {
    if (paths.some((steps) => fits(path, steps))) found.push({ path, value });
    if (typeof value !== "object" || value === null) return;
    for (const [key, member] of Object.entries(value)) {
      visit(member, [...path, Array.isArray(value) ? Number(key) : key]);
    }
  })(value, []);
  return found;
}

/** Adds `\u` escapes to what `JSON.stringify` made, inside its strings only. */
export function addEscapes(json: string, wanted: (codePoint: number) => boolean) {
  const escape = (unit: string) => "\\u" + unit.charCodeAt(0).toString(16).padStart(4, "0");
  return json.replace(/"(?:[^"\\]|\\.)*"/g, (string) =>
    string.replace(
      /\\u....|\\.|[^"]/gsu,
      (part) =>
        part[0] !== "\\" && wanted(part.codePointAt(0)!)
          ? part.split("").map(escape).join("")
          : part,
    ));
}

const isHtml = (point: number) => "<>&'\u2028\u2029".includes(String.fromCodePoint(point));
const isOdd = (point: number) => point % 2 === 1;

/** Each escape policy, and the code points that it adds. */
export const POLICIES = [
  ["minimal", () => false],
  ["html", isHtml],
  ["ascii", (point: number) => point > 127],
  [{ html: true, ascii: true }, (point: number) => point > 127 || isHtml(point)],
  [{ html: true, also: isOdd }, (point: number) => isOdd(point) || isHtml(point)],
] as const;
