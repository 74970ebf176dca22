// What Bun imports for "@sluice/sluice". The name below has no extension, so that Bun picks the file.
// In node_modules it takes mod.js, which leads to the build and loads faster. Where there is no build,
// as after `bun add` from git, it takes mod.ts. In a clone it always takes mod.ts.
export * from "../mod";
