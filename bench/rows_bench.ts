/**
 * `deno bench -A [-- name…]` runs speed rows under Deno's own reporter. It installs nothing, and
 * leaves out the peers that are not installed.
 */

// The name is computed so that Deno does not type-check the rows, which needs npm packages.
await import(import.meta.resolve("./harness/deno_cases.ts"));
