/**
 * Decides whether a build is in the development way: the project is compiled in the shared way only,
 * and its programs load their libraries as they start, so that an edit relinks little. It holds for
 * the whole build or not at all, since a library of that way can serve no static program.
 */

import type { Component } from "../haskell/cabal/description.ts";
import type { InstalledUnit } from "../haskell/ghc/installed_unit.ts";
import { reachable } from "../platform/collections.ts";
import { CairnError } from "../platform/error.ts";
import { join, resolve } from "../platform/files/path.ts";
import { listNames } from "../platform/text/wording.ts";
import type { Context } from "../project/context.ts";
import { toolSearchPath } from "../project/environment.ts";
import { layoutOf } from "../project/layout.ts";
import { asksForManuals, profilesLibraries, remoteAddress } from "../project/modes.ts";
import { embedsCompiler } from "../project/plan/interpreting.ts";
import { isPlanned, type PlannedComponent } from "../project/plan/plan.ts";
import type { BuildRequest } from "../project/plan/request.ts";
import type { PlannedProject } from "../project/planning.ts";
import { Store } from "../store/store.ts";
import { sharedFiles } from "./component/dynamic.ts";
import { withPkgConfig } from "./component/pkg_config.ts";
import { isBuiltWhole } from "./placement.ts";
import { staticOnly } from "./stored/editions.ts";
import { findLibraries } from "./stored/system.ts";

/** These choose another way, or something other than a program that the system's loader starts. */
const NOT_DYNAMIC =
  /^-(static(lib)?|shared|prof|fhpc|ticky.*|dynamic-too|dynload.*|fno-PIC|fno-code|f(no-)?external-dynamic-refs|fno-use-rpaths|(dyn)?(o|hi)suf.*)$|(^-optl=?|^|,)--?(static(-pie)?|Bstatic)(,|$)/;
/** Each shared library that is linked with such a file would get its own copy, or fail to link. */
const STATIC_CODE = /\.[ao](,|$)/;

export async function isForDevelopment(
  context: Context,
  project: PlannedProject,
  request: BuildRequest,
): Promise<boolean> {
  const targets = project.plan.components.filter(({ package: owner }) =>
    owner.role === "project" && owner.isTarget
  );
  const isWanted = context.rerun && !request.checking && !request.dryRun &&
    context.configuration.get("cairn.dynamic-watch") && targets.length > 0 &&
    targets.every((each) => optionsOf(each).findLast((it) => /^-O\d*$/.test(it)) === "-O0");
  if (!isWanted) return false;
  const obstacle = modeObstacle(context, project) ?? componentObstacle(project) ??
    await archiveObstacle(context, project) ?? dependencyObstacle(context, project);
  const text = obstacle
    ? `Programs are linked statically, because ${obstacle}.`
    : "Programs are linked dynamically while watching.";
  context.emit({ kind: "message", level: "explain", text });
  return !obstacle;
}

function optionsOf({ description, package: owner }: PlannedComponent): string[] {
  return [...description.ghcOptions, ...owner.ghcOptions];
}

function modeObstacle({ configuration }: Context, { toolchain }: PlannedProject) {
  const { os, arch } = toolchain.platform;
  if (os !== "linux" || !["x86_64", "aarch64"].includes(arch)) return "this is not 64-bit Linux";
  if (!toolchain.isDynamic) return "GHC itself is";
  if (configuration.get("build.copy-bins") || configuration.get("build.copy-compiler-tool")) {
    return "they are to be copied";
  }
  if (profilesLibraries(configuration)) return "this build is for profiling";
  if (asksForManuals(configuration)) return "Haddock reads the static way";
  if (remoteAddress(configuration)) return "a server compiles for this build";
  // The loader has no way to quote these in a search path.
  if (/[:$]/.test(configuration.workDirectory)) return "the project's path has `:` or `$`";
  return undefined;
}

function componentObstacle({ plan, installed }: PlannedProject): string | undefined {
  for (const component of plan.components.filter((each) => !each.package.storeKey)) {
    const { name, description, package: owner, libraries } = component;
    if (owner.fallback) {
      const direct = [...libraries, ...owner.setupLibraries].map(({ provider }) => provider)
        .filter(isPlanned).find((each) => !isBuiltWhole(each.package));
      if (direct) return `\`${name}\` is built by its Setup program, and uses \`${direct.name}\``;
      continue;
    }
    const option = [...optionsOf(component), ...description.ldOptions]
      .find((word) => NOT_DYNAMIC.test(word));
    if (option) return `\`${name}\` has the option \`${option}\``;
    if (description.ghcSharedOptions.length > 0) return `\`${name}\` has \`ghc-shared-options\``;
    if (description.kind !== "library" && embedsCompiler(component, installed)) {
      return `\`${name}\` has GHC in it, which may read the static way`;
    }
  }
  return undefined;
}

/** The libraries that the components which Cairn compiles in the work directory are linked with. */
function linkedLibraries({ plan, installed }: PlannedProject) {
  const byId = new Map(installed.map((unit) => [unit.id, unit]));
  return [...reachable<PlannedComponent | InstalledUnit>(
    plan.components.filter((each) => !isBuiltWhole(each.package)),
    (each) =>
      isPlanned(each)
        ? each.libraries.map(({ provider }) => provider)
        : each.dependencies.flatMap((id) => byId.get(id) ?? []),
  )].filter((each) => !isPlanned(each) || each.description.kind === "library");
}

async function archiveObstacle(
  context: Context,
  project: PlannedProject,
): Promise<string | undefined> {
  const { configuration, inputs, signal } = context;
  const layout = layoutOf(configuration, project.toolchain);
  for (const library of linkedLibraries(project).filter(isPlanned)) {
    const { name, package: { source } } = library;
    const component = await withPkgConfig(library.description, {
      subject: name,
      memo: join(layout.state, "pkg-config", `${library.unitId}.json`),
      searchPath: toolSearchPath(context, project.toolchain),
      inputs,
      signal,
    }).catch((error): Component => {
      // It is reported when the library's turn comes.
      if (error instanceof CairnError) return library.description;
      throw error;
    });
    const words = [...optionsOf(library), ...component.ldOptions];
    const valuesOf = (option: RegExp) => words.flatMap((word) => option.exec(word)?.[1] ?? []);
    const folders = [
      ...valuesOf(/^(?:-optl=?)?-L(.+)/),
      ...component.extraLibraryDirectories,
      ...configuration.get("extra-lib-dirs"),
    ].map((folder) => resolve(source.kind === "directory" ? source.directory : "/", folder));
    const names = [...valuesOf(/^(?:-optl=?)?-l(.+)/), ...component.extraLibraries];
    const files = await findLibraries({ context, project, layout }, names, folders);
    const archive = [...words, ...names, ...files].find((word) => STATIC_CODE.test(word ?? ""));
    if (archive) return `\`${name}\` is linked with \`${archive}\``;
  }
  return undefined;
}

/** No dependency is compiled again for the sake of this way, unless the user asks for that. */
function dependencyObstacle(context: Context, project: PlannedProject): string | undefined {
  const libraries = linkedLibraries(project);
  const unshared = libraries.find((each) =>
    isPlanned(each)
      ? each.package.configureOptions.includes("--disable-shared")
      : each.package !== "rts" && each.haskellLibraries.length > 0 &&
        sharedFiles(each, project.toolchain).length === 0
  );
  if (unshared) {
    return `\`${isPlanned(unshared) ? unshared.name : unshared.package}\` has no shared library`;
  }
  const used = libraries.filter(isPlanned).map((each) => each.package);
  const names = staticOnly(context, new Store(context.configuration), used)
    .map(({ description }) => description.name).sort();
  if (names.length === 0) return undefined;
  const some = listNames(names.slice(0, 3)) + (names.length > 3 ? ", among others" : "");
  if (context.configuration.get("cairn.shared-dependencies")) {
    const text = `Rounds would be faster with shared libraries for ${some}. ` +
      "To compile them, pass `--shared-dependencies` once.";
    context.emit({ kind: "message", level: "info", text });
  }
  return `there is no shared library for ${some}`;
}
