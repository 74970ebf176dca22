import { assertEquals, assertMatch } from "@std/assert";
import { JSDOM } from "jsdom";
import { once } from "node:events";
import { createServer } from "node:http";
import { createElement } from "react";
import { createRoot } from "react-dom/client";
import { importRecipe } from "../support/recipes.ts";

const { PlanView } = await importRecipe("models", "plan_view.js");

/** Renders the component against a server, whose one response the test writes. */
async function withPlanView(test) {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { window } = new JSDOM();
  const { body } = window.document;
  Object.assign(globalThis, { window });
  const root = createRoot(body);
  root.render(createElement(PlanView, { url: `http://127.0.0.1:${server.address().port}` }));
  const [, response] = await once(server, "request");
  /** Sends `text`, and resolves to the page once that shows `wanted`. */
  const shown = (wanted, send) =>
    new Promise((resolve) => {
      new window.MutationObserver(() =>
        body.textContent.includes(wanted) && resolve(body.innerHTML)
      )
        .observe(body, { subtree: true, childList: true, characterData: true });
      send();
    });
  try {
    await test(response, shown, root);
  } finally {
    root.unmount();
    server.closeAllConnections();
    server.close();
    // React reads `window` in work that it has already scheduled.
    await new Promise((resolve) => setImmediate(() => setImmediate(resolve)));
    delete globalThis.window;
  }
}

Deno.test("the React component shows a plan as it arrives, and stops when it is removed", () =>
  withPlanView(async (response, shown, root) => {
    assertEquals(
      await shown("Te", () => response.write('{"title":"Te')),
      "<section><h1>Te</h1><ol></ol></section>",
    );
    assertEquals(
      await shown("Po", () => response.write('a","steps":["Boil <b>","Po')),
      "<section><h1>Tea</h1><ol><li>Boil &lt;b&gt;</li><li>Po</li></ol></section>",
    );
    const closed = once(response, "close");
    root.unmount();
    await closed;
  }));

Deno.test("the React component shows an answer that is cut short as an error", () =>
  withPlanView(async (response, shown) => {
    assertMatch(await shown("line 1", () => response.end('{"title":"Te')), /^<p role="alert">/);
  }));
