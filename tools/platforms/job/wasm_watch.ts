/** What has happened to WebAssembly: an attempt to compile it ends one of two ways. */
export type WasmEvent = "compiled" | "refused" | "ran";

/** From now on, records the first WebAssembly compiled, the first call into any, and each refusal. */
export function watchWasm(): WasmEvent[] {
  const events: WasmEvent[] = [];
  WebAssembly.Module = new Proxy(WebAssembly.Module, {
    construct(target, args) {
      try {
        const module = Reflect.construct(target, args);
        if (!events.includes("compiled")) events.push("compiled");
        return module;
      } catch (error) {
        events.push("refused");
        throw error;
      }
    },
  });
  const watched = (value: unknown): unknown =>
    typeof value !== "function" ? value : (...args: unknown[]) => {
      if (!events.includes("ran")) events.push("ran");
      return value(...args);
    };
  WebAssembly.Instance = new Proxy(WebAssembly.Instance, {
    construct(target, args) {
      const entries = Object.entries(Reflect.construct(target, args).exports);
      return { exports: Object.fromEntries(entries.map(([key, value]) => [key, watched(value)])) };
    },
  });
  return events;
}
