/** A copy of `options` with `changes`. A plain spread would lose an inherited `omit` or `maxBytes`. */
export function withOptions<Options extends object>(options: Options, changes: Options): Options {
  return Object.setPrototypeOf({ ...options, ...changes }, Object.getPrototypeOf(options));
}
