/**
 * The symbols that `using` calls, so that a class can write `[DISPOSE]() {}`. Some environments,
 * such as Jest 29, lack them. There, `[Symbol.dispose]` would define a method named "undefined".
 * The fallbacks are the symbols that Babel and esbuild look for.
 */

/** `Symbol.dispose`. */
export const DISPOSE: typeof Symbol.dispose = Symbol.dispose ??
  /* @__PURE__ */ Symbol.for("Symbol.dispose");

/** `Symbol.asyncDispose`. */
export const ASYNC_DISPOSE: typeof Symbol.asyncDispose = Symbol.asyncDispose ??
  /* @__PURE__ */ Symbol.for("Symbol.asyncDispose");
