// `node --import ./tools/node_typescript.js file.ts` runs this project's TypeScript on Node 20.
import { register } from "node:module";

register("./node_typescript_hooks.js", import.meta.url);
