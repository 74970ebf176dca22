// What a bare `deno test -A` runs: every test under tests/.
//
// Deno could find those files itself, but it would first resolve and type-check them. That fails in a
// fresh clone, where their npm packages are missing, and tests have no type annotations. So this file
// installs the packages and then imports the tests, by computed names that Deno does not look into.

// If JSR can't be reached, fail once here and not in every file.
await import(import.meta.resolve("@std/assert"));

const { install } = await import(import.meta.resolve("../install.js"));
install(".");

function testFilesIn(folder) {
  return [...Deno.readDirSync(folder)].flatMap(({ name, isDirectory }) => {
    if (isDirectory) return testFilesIn(new URL(`${name}/`, folder));
    return name.endsWith("_test.ts") ? [new URL(name, folder).href] : [];
  });
}

for (const file of testFilesIn(new URL("../../tests/", import.meta.url)).sort()) {
  await import(file).catch((error) => Deno.test(`${file} loads`, () => Promise.reject(error)));
}
