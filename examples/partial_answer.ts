/** Shows a model's JSON answer while it is still being written. */
import { type ByteSource, parsePartial } from "@sluice/sluice";

/** Until the end any field may be missing, and the last string may be cut short. */
interface RecipeSoFar {
  title?: string;
  minutes?: number;
  steps?: string[];
}

function render({ title = "", minutes, steps = [] }: RecipeSoFar): string {
  const heading = minutes === undefined ? title : `${title} (${minutes} min)`;
  return [heading, ...steps.map((step, index) => `${index + 1}. ${step}`)].join("\n");
}

/**
 * Calls `show` with the whole text each time that it changes, and rejects if the answer is cut off.
 * `answer` may be a `Response`, or the text deltas of a model's SDK as an async iterable. In a page,
 * `show` would set `textContent`.
 */
export async function showRecipe(answer: ByteSource, show: (text: string) => void): Promise<void> {
  let shown = "";
  for await (const soFar of parsePartial(answer)) {
    const text = render(soFar as RecipeSoFar);
    if (text !== shown) show(shown = text);
  }
}
