/** Every flag of the command: those that remove, replace or limit something, and all others. */

/** The second string is "SECRET" in base64, so that `--decode` can print it too. */
const DOCUMENT = '{"id":12345,"users":[["aGkh","U0VDUkVU"]]}\n';
export const FILES = { "in.json": DOCUMENT, "new.txt": "hidden" };

interface Result {
  status: number;
  stdout: string;
  stderr: string;
}

interface RestrictingFlag {
  value?: string;
  /** The input, if `DOCUMENT` would not show the effect. */
  input?: string;
  isEffect(result: Result): boolean;
  /** Values that are bad usage. */
  wrong: string[];
  /** Whether its only effect is inside the values that are printed. */
  changesValues?: boolean;
  /** By command, the other flags that it needs to have an effect. */
  needs?: Record<string, string[]>;
  /** By command, the only modes in which there is something for it to limit. */
  onlyWith?: Record<string, string[]>;
}

const lacksSecret = ({ status, stdout }: Result) => status === 0 && !/U0VDUkVU|SECRET/.test(stdout);

const changing = (value: string, ...wrong: string[]): RestrictingFlag => ({
  value,
  isEffect: lacksSecret,
  wrong: ["", ...wrong],
  changesValues: true,
});

/** A flag that drops the match with the secret. `--count` then prints 1 in place of 2. */
const dropping = (value: string, ...wrong: string[]): RestrictingFlag => ({
  value,
  input: '{"users":[["aGkh"],["aGkh","U0VDUkVU"]]}\n',
  isEffect: (result) => lacksSecret(result) && result.stdout !== "2\n",
  wrong: ["", ...wrong],
});

const WRONG_COUNTS = ["", "-1", "1.5", "many"];

const limit = (name: string): RestrictingFlag => ({
  value: "1",
  isEffect: ({ stdout, stderr }) => (stdout + stderr).includes(`--${name}`),
  wrong: WRONG_COUNTS,
});

const LACKING = '{"error":"quota"}\n';

export const RESTRICTING_FLAGS: Record<string, RestrictingFlag> = {
  "omit": changing("$.users[0][1]", "$.users[", "a,", "$[?match(@, '(')]"),
  "pick": changing("$.users[0][0]", "$.users[", ","),
  "set": changing("$.users[0][1]=0", "$.id", "$.id=nothing"),
  "set-text": changing("$.users[0][1]=@new.txt", "$.id"),
  "set-base64": changing("$.users[0][1]=@new.txt", "$.id"),
  "where": dropping("length(@) == 1", "id == 1", "@.id = 1"),
  "limit": dropping("1", ...WRONG_COUNTS),
  "required": { input: LACKING, isEffect: ({ stderr }) => /users/.test(stderr), wrong: ["no"] },
  "exit-status": { input: LACKING, isEffect: ({ status }) => status === 1, wrong: ["no"] },
  "max-keys": { value: "1", isEffect: ({ stdout }) => stdout.includes("$.*"), wrong: WRONG_COUNTS },
  "max-bytes": limit("max-bytes"),
  "max-depth": limit("max-depth"),
  "max-number-length": limit("max-number-length"),
  "max-value-size": {
    ...limit("max-value-size"),
    // Only what is held counts: a key that is compared, or a record that may have to be skipped.
    needs: { rewrite: ["--omit", "$.other"] },
    onlyWith: { check: ["lines", "sequence"], shape: ["skip-bad"] },
  },
};

interface Mode {
  value?: string;
  needs?: string[];
  /** What the input must begin with. */
  prefix?: string;
  hidesValues?: boolean;
}

/** The flags that change how the input is read or the output is written. */
export const MODES: Record<string, Mode> = {
  "indent": { value: "2" },
  "raw": {},
  "decode": { value: "base64" },
  "array": {},
  "csv": { value: "[0],[1]" },
  "tsv": { value: "[0],[1]" },
  "paths": {},
  "count": { hidesValues: true },
  "color": {},
  "skip-bad": { needs: ["--lines"] },
  "output": { value: "@out.json" },
  "lines": {},
  "sequence": { prefix: "\x1e" },
  "multiple-values": {},
  "extract": { prefix: "Answer: " },
  "comments": { prefix: "/* a */" },
  "trailing-commas": {},
  "non-finite": {},
  "control-characters": {},
  "invalid-text": { value: "replace" },
  "charset": { value: "windows-1252" },
  "no-progress": {},
};

/** A mode and a restriction that are bad usage together. */
export const REFUSED_PAIRS = ["csv", "tsv", "decode"].flatMap((
  mode,
) => [`${mode} pick`, `${mode} omit`]);
