/** What the names in `build-depends` and `build-tools` refer to, by each format's rules. */

import type { CabalFile } from "./cabal_file.ts";
import type { Component, ComponentKind, Dependency, ToolDependency } from "./description.ts";
import { isAtLeast } from "./format_version.ts";
import type { LegacyTool } from "./values.ts";
import { intersectRanges, type VersionRange } from "./version.ts";

/** The `build-tools` that Cabal takes to be the executable of a package with the same name. */
export const PACKAGED_TOOLS: ReadonlySet<string> = new Set(
  "alex c2hs cpphs greencard haddock happy hsc2hs hscolour hspec-discover".split(" "),
);

/** Before format 3.4, a sublibrary's bare name hides any package of that name. */
export function qualifySublibrary<Reference extends { package: string; library: string }>(
  reference: Reference,
  file: CabalFile,
): Reference {
  const isOwn = reference.package === reference.library && !isAtLeast(file.formatVersion, 3, 4) &&
    declares(file, "library", reference.package);
  return isOwn ? { ...reference, package: file.name } : reference;
}

export function mergeDependencies(dependencies: readonly Dependency[]): Dependency[] {
  return mergeBounds(dependencies, (dependency) => `${dependency.package}:${dependency.library}`);
}

/**
 * Before format 1.8, every component sees what any other depends on. Test suites and benchmarks
 * lend nothing, so that turning them on never changes how the library is built.
 */
export function shareDependencies(components: readonly Component[], own: string): Component[] {
  const shared = mergeDependencies(
    components.filter(({ kind }) => kind !== "test" && kind !== "benchmark")
      .flatMap((component) => component.dependencies)
      .filter((dependency) => dependency.package !== own),
  );
  return components.map((component) => {
    if (!component.buildable) return component;
    return {
      ...component,
      dependencies: mergeDependencies([...component.dependencies, ...shared]),
    };
  });
}

export function resolveTools(
  legacyTools: readonly LegacyTool[],
  declared: readonly ToolDependency[],
  file: CabalFile,
): Pick<Component, "toolDependencies" | "systemTools"> {
  const tools = [...declared];
  const systemTools = new Set<string>();
  for (const tool of legacyTools) {
    const { executable } = tool;
    const isOwn = declares(file, "executable", executable);
    if (!isOwn && !PACKAGED_TOOLS.has(executable)) systemTools.add(executable);
    else tools.push({ ...tool, package: isOwn ? file.name : executable, legacy: true });
  }
  return {
    toolDependencies: mergeBounds(tools, (tool) => `${tool.package}:${tool.executable}`),
    systemTools: [...systemTools],
  };
}

function declares(file: CabalFile, kind: ComponentKind, name: string): boolean {
  return file.components.some((component) => component.kind === kind && component.name === name);
}

/** One entry for each key, at the place of the first, with the bounds of all. */
function mergeBounds<Entry extends { range: VersionRange }>(
  entries: readonly Entry[],
  keyOf: (entry: Entry) => string,
): Entry[] {
  return [...Map.groupBy(entries, keyOf).values()].map((group) => ({
    ...group[0]!,
    range: intersectRanges(group.map((entry) => entry.range)),
  }));
}
