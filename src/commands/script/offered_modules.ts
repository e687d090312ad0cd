/** Which packages of a snapshot have a module. Snapshots do not say, so their Cabal files are read. */

import type { Context } from "../../project/context.ts";
import { loadOffers } from "../../project/dependencies.ts";
import { modulesOffered } from "../../project/offered_modules.ts";
import { revisionInIndex } from "../../project/sources/hackage.ts";
import type { Pin } from "../../project/sources/locations.ts";
import { Sources } from "../../project/sources/sources.ts";
import type { Toolchain } from "../../project/toolchain/toolchain.ts";

/** For each of `modules`, the packages that expose it. Hidden packages do not count. */
export async function packagesExposing(
  context: Context,
  toolchain: Toolchain,
  modules: readonly string[],
): Promise<Record<string, string[]>> {
  const sources = new Sources(context);
  const found = Object.fromEntries(modules.map((module) => [module, [] as string[]]));
  for (const [name, offer] of await loadOffers(sources, [])) {
    if (!("pin" in offer) || offer.isHidden) continue;
    if (!await mayExpose(sources, offer.pin, modules)) continue;
    const exposed = await modulesOffered(sources, toolchain, offer);
    for (const module of modules) if (exposed.includes(module)) found[module]!.push(name);
  }
  return found;
}

/** One index has all the files, and searching their text spares parsing thousands of them. */
async function mayExpose(sources: Sources, pin: Pin, modules: readonly string[]): Promise<boolean> {
  if (pin.kind !== "hackage") return true;
  const text = new TextDecoder().decode(await revisionInIndex(sources, pin));
  return modules.some((module) => text.includes(module));
}
