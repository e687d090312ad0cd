import { NO_CACHE } from "../../project/config/keys/cache.ts";
import type { Context } from "../../project/context.ts";
import type { PlannedProject } from "../../project/planning.ts";
import { placesOf } from "../provenance.ts";
import { Store } from "../store.ts";
import type { TeamCache } from "./team_cache.ts";

export function cacheAddress({ configuration }: Context): string | undefined {
  const url = configuration.get("cairn.cache.url");
  return url === NO_CACHE ? undefined : url;
}

/** Loads what downloads need while the build waits, as it does for GHC in a new Stack root. */
export function preloadCache(context: Context): void {
  if (cacheAddress(context) === undefined) return;
  setTimeout(() => {
    for (const name of ["node:crypto", "node:zlib"]) process.getBuiltinModule(name);
    import("./team_products.ts");
  });
}

/** Gives nothing, and loads nothing, unless the user has named a cache. */
export async function openCache(
  context: Context,
  { toolchain }: PlannedProject,
): Promise<TeamCache | undefined> {
  const { configuration } = context;
  const url = cacheAddress(context);
  if (url === undefined) return undefined;
  const { Connection } = await import("./connection.ts");
  const { TeamCache } = await import("./team_cache.ts");
  const places = placesOf(configuration.stackRoot, toolchain);
  return new TeamCache(context, new Connection(context, url), new Store(configuration), places);
}
