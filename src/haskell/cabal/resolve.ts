/** Decides a Cabal file's conditions. As in Stack, no flag is ever changed to make a plan work. */

import { CairnError } from "../../platform/error.ts";
import { settingsInForce } from "./block.ts";
import type { CabalFile, DeclaredComponent } from "./cabal_file.ts";
import type { Settings } from "./component_fields.ts";
import type { Target } from "./condition.ts";
import {
  mergeDependencies,
  qualifySublibrary,
  resolveTools,
  shareDependencies,
} from "./dependencies.ts";
import type { Component, Package } from "./description.ts";
import { isAtLeast } from "./format_version.ts";

type ListKey = {
  [Key in keyof Settings]-?: Settings[Key] extends readonly unknown[] ? Key : never;
}[keyof Settings];

const PROGRAM_SUITE = "exitcode-stdio-1.0";
const LIBRARY_SUITE = "detailed-0.9";

/** Flags that `target` leaves out have their defaults; those that the package lacks are ignored. */
export function resolvePackage(file: CabalFile, target: Target): Package {
  const { warnings: _, setupDependencies, ...header } = file;
  const flags = Object.fromEntries(file.flags.map((flag) => [
    flag.name,
    Object.hasOwn(target.flags, flag.name) ? target.flags[flag.name]! : flag.default,
  ]));
  const components = file.components.map((declared) =>
    checked(combine(declared, settingsInForce(declared.block, { ...target, flags }), file))
  );
  return {
    ...header,
    ...(setupDependencies && { setupDependencies: mergeDependencies(setupDependencies) }),
    flags,
    components: isAtLeast(file.formatVersion, 1, 8)
      ? components
      : shareDependencies(components, file.name),
  };
}

function combine(
  declared: DeclaredComponent,
  layers: readonly Partial<Settings>[],
  file: CabalFile,
): Component {
  const all = <Key extends ListKey>(key: Key): Settings[Key][number][] => {
    const items: Settings[Key][number][] = [];
    for (const layer of layers) for (const item of layer[key] ?? []) items.push(item);
    return items;
  };
  const distinct = <Key extends ListKey>(key: Key) => [...new Set(all(key))];

  const { kind, name, place } = declared;
  const { testModule, ...entry } = entryPoint(declared, layers, file);
  const buildable = layers.every((layer) => layer.buildable !== false);
  const dependencies = buildable ? all("dependencies") : [];
  const language = layers.findLast((layer) => layer.language)?.language;
  const sourceDirectories = distinct("sourceDirectories").map((directory) => directory || ".");
  return {
    kind,
    name,
    place,
    ...entry,
    buildable,
    isPublic: kind === "executable"
      ? layers.every((layer) => layer.isPublic !== false)
      : kind === "library" && (name === file.name || layers.some((layer) => layer.isPublic)),
    isExposed: layers.every((layer) => layer.isExposed !== false),

    exposedModules: distinct("exposedModules"),
    otherModules: [...new Set(all("otherModules").concat(testModule ?? []))],
    autogenModules: distinct("autogenModules"),
    virtualModules: distinct("virtualModules"),
    signatures: distinct("signatures"),
    reexports: all("reexports"),
    sourceDirectories: sourceDirectories.length > 0 ? sourceDirectories : ["."],

    dependencies: mergeDependencies(dependencies.map((one) => qualifySublibrary(one, file))),
    mixins: all("mixins").map((mixin) => qualifySublibrary(mixin, file)),
    ...resolveTools(all("legacyTools"), all("toolDependencies"), file),
    pkgConfigDependencies: all("pkgConfigDependencies"),

    ...(language && { language }),
    extensions: [...distinct("legacyExtensions"), ...distinct("extensions")],
    otherExtensions: distinct("otherExtensions"),
    ghcOptions: all("ghcOptions"),
    ghcProfilingOptions: all("ghcProfilingOptions"),
    ghcSharedOptions: all("ghcSharedOptions"),
    cppOptions: all("cppOptions"),
    ccOptions: all("ccOptions"),
    cxxOptions: all("cxxOptions"),
    asmOptions: all("asmOptions"),
    cmmOptions: all("cmmOptions"),
    ldOptions: all("ldOptions"),
    hsc2hsOptions: all("hsc2hsOptions"),

    cSources: distinct("cSources"),
    cxxSources: distinct("cxxSources"),
    asmSources: distinct("asmSources"),
    cmmSources: distinct("cmmSources"),
    includeDirectories: distinct("includeDirectories"),
    includes: distinct("includes"),
    installIncludes: distinct("installIncludes"),
    extraLibraries: all("extraLibraries"),
    extraGhciLibraries: all("extraGhciLibraries"),
    extraLibraryDirectories: distinct("extraLibraryDirectories"),
    frameworks: distinct("frameworks"),
    frameworkDirectories: distinct("frameworkDirectories"),

    unmodelledFields: distinct("unmodelledFields"),
  };
}

function entryPoint(
  { kind }: DeclaredComponent,
  layers: readonly Partial<Settings>[],
  file: CabalFile,
): Pick<Settings, "type" | "mainFile" | "testModule"> {
  const isSuite = kind === "test" || kind === "benchmark";
  const implied = layers.some((layer) => layer.testModule) ? LIBRARY_SUITE : PROGRAM_SUITE;
  const type = layers.findLast((layer) => layer.type)?.type ??
    (isSuite ? implied : undefined);
  // Before format 3.8, a suite's `main-is` overrides another only if it stands beside a `type`.
  const needsType = isSuite && !isAtLeast(file.formatVersion, 3, 8);
  const entries = layers.filter((layer) => layer.mainFile ?? layer.testModule);
  const { mainFile, testModule } = entries.findLast((layer) => !needsType || layer.type) ??
    entries.at(-1) ?? {};
  if (type === LIBRARY_SUITE) return { type, testModule };
  return { ...(type && { type }), ...(mainFile && { mainFile }) };
}

function checked(component: Component): Component {
  const { kind, name, place, buildable, type, mainFile } = component;
  if (buildable && !mainFile && (kind === "executable" || type === PROGRAM_SUITE)) {
    throw new CairnError(
      "S-242",
      `Cannot read the ${kind} \`${name}\`: it has no \`main-is\` field`,
      { place, hint: "Name the file that defines `main`, as in `main-is: Main.hs`." },
    );
  }
  return component;
}
