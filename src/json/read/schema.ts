import { describe } from "../../bytes/arguments.ts";
import { isThenable } from "../../bytes/settle.ts";
import { type Path, showPath, toPointer } from "../location.ts";

/** One problem that a schema found. */
export interface SchemaIssue {
  /** What is wrong. */
  readonly message: string;
  /** Where, inside the value that was checked. */
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
}

/** The result of a schema's `validate`. */
export type SchemaResult<Output> =
  | { readonly value: Output; readonly issues?: undefined }
  | { readonly issues: readonly SchemaIssue[] };

/** The part of a Standard Schema that Sluice uses. Zod, Valibot and ArkType schemas all fit. */
export interface Schema<Output = unknown> {
  /** The property that Standard Schema defines. */
  readonly "~standard": {
    readonly validate: (value: unknown) => SchemaResult<Output> | Promise<SchemaResult<Output>>;
    readonly types?: { readonly output: Output } | undefined;
  };
}

/** A value is valid JSON, but fails its schema. */
export class JsonSchemaError extends TypeError {
  /** Always `"JsonSchemaError"`. */
  override name = "JsonSchemaError";
  /** The JSON Pointer of the value that was checked. */
  readonly pointer: string;
  /** Every problem that the schema found. */
  readonly issues: readonly SchemaIssue[];
  /** 400, if the reader's source was an incoming request. */
  declare readonly status?: number;

  /** Makes the error for the value at `path`. Its message gives the first of `issues`. */
  constructor(issues: readonly SchemaIssue[], path: (string | number)[]) {
    const inner = Array.from(issues[0]?.path ?? [], (step) => {
      return String(typeof step === "object" ? step.key : step);
    });
    const where = showPath([...path, ...inner]);
    super(`The value at ${where} does not fit the schema: ${issues[0]?.message}`);
    this.pointer = toPointer(path);
    this.issues = issues;
  }
}

/** The outcome of `checkSchema`: the schema's output, or the error if the value is invalid. */
export interface SchemaOutcome {
  value?: unknown;
  error?: JsonSchemaError;
}

/** Checks the value at `path`. Returns a promise only if the schema is asynchronous. */
export function checkSchema(
  schema: Schema,
  value: unknown,
  path: Path,
): SchemaOutcome | PromiseLike<SchemaOutcome> {
  // A `validate` that returns nothing accepts the value as it is.
  const toOutcome = (result: SchemaResult<unknown> = { value }): SchemaOutcome =>
    result.issues ? { error: new JsonSchemaError(result.issues, path) } : { value: result.value };
  const result = schema["~standard"].validate(value);
  return isThenable(result) ? result.then(toOutcome) : toOutcome(result);
}

/** Checks the `schema` option. */
export function schemaOption(schema: Schema | undefined, name = "schema"): Schema | undefined {
  if (schema === undefined || typeof schema?.["~standard"]?.validate === "function") return schema;
  throw new TypeError(`${name} must be a Standard Schema, got ${describe(schema)}`);
}
