/** The symbol that is exported as `writeJson`. The serializer looks for a method with this key. */
export const CONVERTER_KEY: unique symbol = /* @__PURE__ */ Symbol("writeJson");
