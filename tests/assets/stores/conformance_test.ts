import { directoryStore, httpStore, memoryStore } from "../../../mod.ts";
import { LISTING_CHECKS, STORE_CHECKS } from "./conformance.ts";
import { bucket, listen, scratchFolder } from "./fixtures.ts";

for (const [name, check] of Object.entries({ ...STORE_CHECKS, ...LISTING_CHECKS })) {
  Deno.test(`memoryStore ${name}`, () => check(memoryStore()));

  Deno.test(`directoryStore ${name}`, async () => {
    using folder = scratchFolder();
    await check(directoryStore(`${folder.path}/not/made/yet`));
  });
}

for (const [name, check] of Object.entries(STORE_CHECKS)) {
  Deno.test(`httpStore ${name}`, async () => {
    await using server = await listen(bucket());
    await check(httpStore(server.url));
  });
}
