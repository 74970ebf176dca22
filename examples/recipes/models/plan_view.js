import { parsePartial } from "@sluice/sluice";
import { createElement as h, useEffect, useState } from "react";

/** Shows the plan at `url` while it is still arriving. */
export function PlanView({ url }) {
  const [{ plan, error }, setState] = useState({});
  useEffect(() => {
    const controller = new AbortController();
    const { signal } = controller;
    async function load() {
      const response = await fetch(url, { signal });
      for await (const plan of parsePartial(response, { snapshots: true, signal })) {
        setState({ plan });
      }
    }
    setState({});
    load().catch((error) => signal.aborted || setState({ error }));
    return () => controller.abort();
  }, [url]);

  if (error) return h("p", { role: "alert" }, error.message);
  const steps = plan?.steps?.map((step, index) => h("li", { key: index }, step));
  return h("section", null, h("h1", null, plan?.title), h("ol", null, steps));
}
