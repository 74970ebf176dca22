/** Defines `Deno.test`, and nothing else of `Deno`, over another runtime's `test(name, skip, fn)`. */
export function defineDenoTest(test) {
  globalThis.Deno = {
    test(first, ...rest) {
      const options = typeof first === "string" ? { name: first } : first;
      const fn = rest.at(-1) ?? options.fn;
      const ignore = options.ignore ?? (rest.length > 1 && rest[0].ignore);
      test(options.name, Boolean(ignore), () => fn());
    },
  };
}
