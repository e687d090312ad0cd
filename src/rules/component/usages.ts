/**
 * Which interfaces of other libraries a compiled module depends on.
 *
 * The rule is GHC's own. An interface lists each module of another library that it imports or takes
 * a name from, and GHC compiles it again if the ABI hash of one of those has changed. That hash also
 * covers what lies below: the declarations that it mentions, orphans and family instances. So while
 * none has changed, a GHC would find nothing to do, and none is started.
 */

import type { Values } from "../../engine/action.ts";
import type { Entry } from "../../engine/log.ts";
import { isNewerThanKnown } from "../../haskell/ghc/versions.ts";
import { once } from "../../platform/async/once.ts";
import { reachable } from "../../platform/collections.ts";
import { fingerprint } from "../../platform/hash.ts";
import { type BuiltLibrary, interfaceValues, libraryName } from "../built.ts";
import type { Task } from "./task.ts";
import type { Pass } from "./ways.ts";

/** How the name of each value of `usageValues` starts. */
export const USAGE = "the interface of ";

/** For a library whose `passes` gave these entries. */
export function moduleInterfaces(
  passes: readonly Pass[],
  entries: readonly ReadonlyMap<string, Entry>[],
): BuiltLibrary["interfaceOf"] {
  const hashes = entries.map(abiHashes);
  return (name, ways) => {
    // Adding a way to the library changes nothing for those that read another.
    const read = hashes.filter((_, index) => passes[index]!.some((way) => ways.includes(way)));
    const found = (read.length > 0 ? read : hashes).flatMap((each) => each.get(name) ?? []);
    return found.length > 0 ? [...new Set(found)].join(" ") : undefined;
  };
}

/** In a dry run, a module that is yet to be compiled may also change those that use it. */
function abiHashes(modules: ReadonlyMap<string, Entry>): Map<string, string | undefined> {
  const isPending = (entry?: Entry) => entry !== undefined && entry.state !== "done";
  const isDryRun = modules.values().some(isPending);
  return new Map([...modules].map(([name, entry]) => {
    const below = isDryRun ? [...reachable([name], (it) => modules.get(it)?.needs ?? [])] : [];
    return [name, (below.map((it) => modules.get(it)).find(isPending) ?? entry).summary];
  }));
}

/** What has GHC look at the component, since its modules' usages would not show it. */
export function libraryTriggers(task: Task): Values {
  const followed = new Set(followedLibraries(task));
  const offered = [...followed].map((library) => {
    const { unit } = library;
    const modules = task.libraries.includes(library) && unit.exposedModules;
    return [`the list of modules of \`${libraryName(unit)}\``, fingerprint([unit.id, modules])];
  });
  return {
    ...interfaceValues(task.closure.filter((library) => !followed.has(library))),
    ...Object.fromEntries(offered),
  };
}

/** Gives the values of a module that uses these modules of other libraries. */
export function usageValues(task: Task, pass: Pass): (used?: readonly string[]) => Values {
  const libraries = followedLibraries(task);
  // A usage is known by the module's name alone, so namesakes in several libraries all count.
  const valuesOf = once((name: string) =>
    libraries.flatMap(({ unit, interfaceOf }) => {
      const hash = interfaceOf!(name, pass);
      return hash ? [[`${USAGE}\`${name}\` in \`${libraryName(unit)}\``, hash] as const] : [];
    })
  );
  // Even `Prelude` is a usage, so an empty list means that GHC was told to record none.
  return (used) =>
    used?.length ? Object.fromEntries(used.flatMap(valuesOf)) : interfaceValues(libraries);
}

/** None where only `ghc --show-iface` can read the usages, since its text is no sure guide. */
function followedLibraries({ closure, toolchain }: Task): BuiltLibrary[] {
  const isReadable = !isNewerThanKnown(toolchain.version) &&
    !closure.some(({ unit }) => unit.instantiation);
  return isReadable ? closure.filter(({ interfaceOf }) => interfaceOf) : [];
}
