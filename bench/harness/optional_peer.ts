/** How Node, Bun and Deno say that a package is not installed. */
const NOT_INSTALLED = /Cannot find (package|module)|Could not (find|resolve)|not a dependency/;

export const isNotInstalled = (error: Error): boolean => NOT_INSTALLED.test(error.message);

/**
 * The module of a peer, or `undefined` if the peer is not installed.
 *
 * ```ts
 * const jsonExt = await optionalPeer(import("@discoveryjs/json-ext"));
 * const sides = { ...jsonExt && { "json-ext": () => jsonExt.parseChunked(["1"]) } };
 * ```
 */
export async function optionalPeer<Module>(
  loading: Promise<Module>,
): Promise<Module | undefined> {
  try {
    return await loading;
  } catch (error) {
    if (isNotInstalled(error as Error)) return undefined;
    throw error;
  }
}
