/**
 * The keys of `using`, for classes to write `[DISPOSE]() {}`. Where a realm lacks them, as Jest 29's
 * does, `[Symbol.dispose]` would name a method "undefined". The stand-ins are those that Babel and
 * esbuild look for.
 */

/** `Symbol.dispose`. */
export const DISPOSE: typeof Symbol.dispose = Symbol.dispose ??
  /* @__PURE__ */ Symbol.for("Symbol.dispose");

/** `Symbol.asyncDispose`. */
export const ASYNC_DISPOSE: typeof Symbol.asyncDispose = Symbol.asyncDispose ??
  /* @__PURE__ */ Symbol.for("Symbol.asyncDispose");
