/** From now on, records how each attempt to compile WebAssembly ends. */
export function watchWasm(): ("compiled" | "refused")[] {
  const attempts: ("compiled" | "refused")[] = [];
  WebAssembly.Module = new Proxy(WebAssembly.Module, {
    construct(target, args) {
      try {
        const module = Reflect.construct(target, args);
        attempts.push("compiled");
        return module;
      } catch (error) {
        attempts.push("refused");
        throw error;
      }
    },
  });
  return attempts;
}
