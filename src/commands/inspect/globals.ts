/** The packages that come with a GHC, from the compiler itself or from Stackage's hints. */

import {
  compareVersions,
  parseVersion,
  showVersion,
  type Version,
} from "../../haskell/cabal/version.ts";
import type { InstalledUnit } from "../../haskell/ghc/installed_unit.ts";
import { CairnError } from "../../platform/error.ts";
import type { Platform } from "../../platform/platform.ts";
import { loadToolchain, wantedCompiler } from "../../project/compiler.ts";
import type { Context } from "../../project/context.ts";
import { installedUnits } from "../../project/planning.ts";
import { globalHints } from "../../project/sources/global_hints.ts";
import { Sources } from "../../project/sources/sources.ts";
import { inspectCompiler } from "../../project/toolchain/inspect.ts";
import { platformOf, showCompiler } from "../../project/toolchain/naming.ts";
import type { Toolchain } from "../../project/toolchain/toolchain.ts";

export interface Globals {
  readonly compiler: Version;
  readonly platform: Platform;
  readonly packages: ReadonlyMap<string, GlobalPackage>;
  /** Set when the packages are those of another release. */
  readonly takenFrom?: string;
}

/** The hints know only the version. */
interface GlobalPackage {
  readonly version: Version;
  readonly license?: string;
  readonly dependencies: readonly string[];
}

const UNHINTED = "C-4401";

/** For the project's compiler. When the hints cannot be had, the compiler is asked after all. */
export async function projectGlobals(context: Context, usesHints: boolean): Promise<Globals> {
  const compiler = usesHints && await wantedCompiler(context);
  // There are hints for releases alone.
  if (compiler && !("commit" in compiler)) {
    try {
      return await hintedGlobals(new Sources(context), compiler);
    } catch (error) {
      if (!(error instanceof CairnError)) throw error;
      const text = `${error.message}; asking the compiler instead`;
      context.emit({ kind: "message", level: "warning", text });
    }
  }
  const toolchain = await loadToolchain(context);
  return globalsOf(toolchain, await installedUnits(context, toolchain));
}

/** The project's compiler is asked, and so perhaps installed, only if nothing else can tell. */
export async function globalsWithoutInstalling(context: Context): Promise<Globals> {
  const wanted = showCompiler(await wantedCompiler(context));
  if (context.configuration.get("extra-package-dbs").length === 0) {
    try {
      return await nearestGlobals(context, wanted);
    } catch (error) {
      if (!(error instanceof CairnError)) throw error;
    }
  }
  return await projectGlobals(context, false);
}

/** The hints can lag behind a release of GHC. An earlier one of its series is then the next best. */
export async function nearestGlobals(context: Context, name: string): Promise<Globals> {
  const [sources, machine] = [new Sources(context), await machineGlobals(context)];
  const [major, minor, patch = 0] = parseVersion(name.replace(/^ghc-/, "")) ?? [];
  const isUnhinted = (error: unknown) => error instanceof CairnError && error.code === UNHINTED;
  try {
    return await knownGlobals(sources, name, machine);
  } catch (error) {
    for (let earlier = patch - 1; earlier > 0 && isUnhinted(error); earlier--) {
      const takenFrom = `ghc-${major}.${minor}.${earlier}`;
      const globals = await knownGlobals(sources, takenFrom, machine).catch((error) => {
        if (!isUnhinted(error)) throw error;
      });
      if (!globals) continue;
      const text =
        `The global hints lack \`${name}\`, so its own packages are taken to be those of \`${takenFrom}\``;
      context.emit({ kind: "message", level: "warning", text });
      return { ...globals, compiler: [major!, minor!, patch], takenFrom };
    }
    throw error;
  }
}

/** For a compiler such as `ghc-9.6.6`, which is not installed for this. */
async function knownGlobals(
  sources: Sources,
  name: string,
  machine: Globals | undefined,
): Promise<Globals> {
  const compiler = parseVersion(name.replace(/^ghc-/, ""));
  if (!compiler) {
    throw new CairnError("C-4204", `Cannot look into \`${name}\`: it is not a release of GHC`);
  }
  return machine && compareVersions(machine.compiler, compiler) === 0
    ? machine
    : await hintedGlobals(sources, compiler);
}

/** For the GHC on the `PATH`, if there is one. */
export async function machineGlobals(context: Context): Promise<Globals | undefined> {
  const { configuration, inputs, signal } = context;
  const searchPath = configuration.searchPath(inputs);
  const ghc = inputs.which("ghc", searchPath);
  const options = { stackRoot: configuration.stackRoot, searchPath, inputs, signal };
  try {
    return ghc ? globalsOf(await inspectCompiler(ghc, options)) : undefined;
  } catch (error) {
    // A broken compiler on the `PATH` must not stop a project that may never use it.
    if (error instanceof CairnError) return undefined;
    throw error;
  }
}

export async function hintedGlobals(sources: Sources, compiler: Version): Promise<Globals> {
  const name = `ghc-${showVersion(compiler)}`;
  const hints = await globalHints(sources, name);
  if (!hints) {
    throw new CairnError(UNHINTED, `Cannot use the global hints: they do not cover \`${name}\``);
  }
  const packages = new Map<string, GlobalPackage>();
  for (const [name, text] of Object.entries(hints)) {
    const version = parseVersion(text);
    if (version) packages.set(name, { version, dependencies: [] });
  }
  return { compiler, platform: platformOf(sources.configuration), packages };
}

/** An earlier unit shadows a later one of another version. */
export function globalsOf(
  { version: compiler, platform, globalUnits }: Toolchain,
  units: readonly InstalledUnit[] = globalUnits,
): Globals {
  const owners = new Map(units.map((unit) => [unit.id, unit.package]));
  const packages = new Map<string, GlobalPackage>();
  for (const [name, all] of Map.groupBy(units, (unit) => unit.package)) {
    const { version, license } = all[0]!;
    const dependencies = all.filter((unit) => showVersion(unit.version) === showVersion(version))
      .flatMap((unit) => unit.dependencies.flatMap((id) => owners.get(id) ?? []));
    packages.set(name, { version, license, dependencies });
  }
  return { compiler, platform, packages };
}
