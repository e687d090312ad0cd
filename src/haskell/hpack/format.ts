/** The `cabal-version` of a package: the oldest format that can say all that it does. */

import type { Version } from "../cabal/version.ts";
import { type Completed, type Component, generatedModule } from "./components.ts";
import { byName } from "./order.ts";
import type { Dialect } from "./release.ts";
import { itemsOf, type ListName, withBranches } from "./section.ts";

/** A format, and whether the package needs it. */
export type Need = readonly [Version, boolean];

/** The programs that Cabal knew before format 2.0 let `build-tools` name any. */
const KNOWN_PROGRAMS: ReadonlyMap<string, Version> = new Map([
  ..."ar gcc ghc ghc-pkg hmake jhc ld pkg-config strip tar uhc".split(" ")
    .map((name): [string, Version] => [name, [1, 10]]),
  ["hpc", [1, 14]],
  ["ghcjs", [1, 22]],
  ["ghcjs-pkg", [1, 22]],
]);

export function needsOf(component: Component, packageName: string, dialect: Dialect): Need[] {
  const sections = withBranches<Completed>(component.settings);
  const items = (name: ListName) => sections.flatMap((section) => itemsOf(section, name));
  const has = (...names: ListName[]) => names.some((name) => items(name).length > 0);
  const uses = (extension: string) => items("default-extensions").includes(extension);
  const dependencies = sections.flatMap((section) => byName(section.dependencies));
  const generated = sections.flatMap(({ modules }) => modules.generated);
  const hasPaths = sections.flatMap(({ modules }) => [...modules.exposed, ...modules.other])
    .includes(generatedModule("Paths", packageName));
  const hasPackageInfo = generated.includes(generatedModule("PackageInfo", packageName));
  const rebindsLiterals = uses("RebindableSyntax") &&
    (uses("OverloadedStrings") || uses("OverloadedLists"));
  return [
    [[1, 22], has("reexported-modules")],
    [[2, 0], component.stanza === "library" && component.name !== ""],
    [[2, 0], has("signatures") || generated.length > 0],
    [[2, 0], dependencies.some(({ mixins }) => mixins.length > 0)],
    [[2, 2], has("cxx-sources", "cxx-options")],
    // Only from here on does Cabal write a `Paths` module that survives these extensions.
    [[2, 2], rebindsLiterals && hasPaths],
    [[3, 0], has("asm-sources", "asm-options")],
    [[3, 0], sections.some(({ values }) => values.visibility !== undefined)],
    [[3, 0], dependencies.some(({ name }) => name.includes(":"))],
    [[3, 12], dialect.packageInfoNeedsFormat && hasPackageInfo],
    ...sections.flatMap(({ tools }) => tools.system)
      .map(({ name }): Need => [KNOWN_PROGRAMS.get(name) ?? [2, 0], true]),
  ];
}
