/** `cabal_macros.h`: the versions of a component's package, dependencies and tools, for CPP. */

import { showVersion, type Version } from "../../haskell/cabal/version.ts";
import type { PlannedComponent } from "../../project/plan/plan.ts";

export function macrosHeader(planned: PlannedComponent, compiler: Version): string {
  const owner = planned.package.description;
  const packages = new Map([
    [owner.name, owner.version],
    ...planned.libraries.map((use) => [use.package, use.version] as const),
  ]);
  const tools = new Map([
    ...["ghc", "ghc-pkg", "runghc"].map((name) => [name, compiler] as const),
    ...planned.tools.map((tool) =>
      [tool.description.name, tool.package.description.version] as const
    ),
  ]);
  const isLibrary = planned.description.kind === "library";
  return [
    ...[...packages].flatMap(([name, version]) => versionMacros(name, version)),
    ...[...tools].flatMap(([name, version]) => versionMacros(name, version, "TOOL_")),
    ...isLibrary ? [define("CURRENT_PACKAGE_KEY", `"${planned.unitId}"`)] : [],
    define("CURRENT_COMPONENT_ID", `"${planned.unitId}"`),
    define("CURRENT_PACKAGE_VERSION", `"${showVersion(owner.version)}"`),
  ].join("");
}

export function versionMacros(name: string, version: Version, kind = ""): string[] {
  const macro = `${kind}VERSION_${name.replaceAll("-", "_")}`;
  const [first = 0, second = 0, third = 0] = version;
  const atLeast = `((a) < ${first} || (a) == ${first} && ` +
    `((b) < ${second} || (b) == ${second} && (c) <= ${third}))`;
  return [define(macro, `"${showVersion(version)}"`), define(`MIN_${macro}`, atLeast, "(a,b,c)")];
}

function define(name: string, value: string, parameters = ""): string {
  return `#ifndef ${name}\n#define ${name}${parameters} ${value}\n#endif\n`;
}
