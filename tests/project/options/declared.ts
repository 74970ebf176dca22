/** Reads from the types of mod.ts which calls take options, and which options those are. */
import { decode } from "../../support/bytes.ts";
import { root } from "../../support/data.ts";

/** Options by call. A method is named `Class.method`, and a constructor by its class. Deno only. */
export function declaredOptions(): Record<string, string[]> {
  const args = ["doc", "--json", "mod.ts"];
  const { stdout } = new Deno.Command(Deno.execPath(), { args, cwd: root }).outputSync();
  const [{ symbols }] = Object.values(JSON.parse(decode(stdout)).nodes);
  const typeNamed = (wanted) => symbols.find(({ name }) => name === wanted)?.declarations[0].def;

  /** The members of a type. Those of a platform's type, such as `RequestInit`, are left out. */
  function membersOf(type): string[] {
    if (!type) return [];
    if (type.kind === "intersection") return type.value.flatMap(membersOf);
    if (type.kind === "typeLiteral") return membersOf(type.value);
    if (type.kind !== "typeRef") {
      return [...(type.extends ?? []).flatMap(membersOf), ...type.properties.map((p) => p.name)];
    }
    const { typeName, typeParams } = type.value;
    if (typeName !== "Omit") return membersOf(typeNamed(typeName));
    return membersOf(typeParams[0]).filter((name) => name !== typeParams[1].value.string);
  }

  const calls: Record<string, string[]> = {};
  function visit(call: string, definition) {
    for (const param of definition.params ?? []) {
      const { name, tsType } = param.left ?? param;
      if (name !== "options" && name !== "init") continue;
      calls[call] = [...new Set([...calls[call] ?? [], ...membersOf(tsType)])].sort();
    }
    for (const constructor of definition.constructors ?? []) visit(call, constructor);
    for (const method of definition.methods ?? []) {
      visit(`${call}.${method.name}`, method.functionDef ?? method);
    }
    if (definition.tsType?.kind === "typeLiteral") visit(call, definition.tsType.value);
  }
  for (const { name, declarations } of symbols) {
    for (const { def } of declarations) visit(name, def);
  }
  return calls;
}
