/** Where a project's outputs go. */

import { showVersion } from "../haskell/cabal/version.ts";
import { exists } from "../platform/files/files.ts";
import { basename, dirname, isInside, join } from "../platform/files/path.ts";
import { sharedDirectory, stateDirectory } from "../platform/files/state_folders.ts";
import type { Configuration } from "./config/configuration.ts";
import { profilesLibraries } from "./modes.ts";
import type { Toolchain } from "./toolchain/toolchain.ts";

/** Raise this when Cairn starts to build the same inputs differently: nothing is then reused. */
export const RECIPE_VERSION = 1;

export interface Layout {
  readonly state: string;
  /** The project's own programs and libraries, as last built. Steps never read from here. */
  readonly installRoot: string;
  readonly binDirectory: string;
  readonly localDatabase: string;
  /** The same for the dependencies that the project has used. */
  readonly snapshotRoot: string;
  readonly snapshotDatabase: string;
  readonly documentation: string;
  readonly snapshotDocumentation: string;
  readonly hoogle: string;
  readonly coverage: string;
  /** Programs that all projects with this compiler share. */
  readonly compilerTools: string;
}

/**
 * The folder that another checkout has a copy of. It is the project's own, unless the project has
 * packages elsewhere in its Git repository.
 */
export function checkoutOf(configuration: Configuration): string {
  const { projectRoot } = configuration;
  const outside = [
    ...configuration.get("packages").map(({ path }) => path),
    ...configuration.get("extra-deps").flatMap((it) => it.kind === "directory" ? it.path : []),
  ].filter((folder) => !isInside(projectRoot, folder));
  for (let at = projectRoot; outside.length > 0 && at !== dirname(at); at = dirname(at)) {
    if (exists(join(at, ".git"))) return outside.some((it) => isInside(at, it)) ? at : projectRoot;
  }
  return projectRoot;
}

/** All that was built for one package, with every set of options. */
export function packageDirectory(configuration: Configuration, name: string): string {
  return join(stateDirectory(configuration), "packages", name);
}

export function layoutOf(configuration: Configuration, toolchain: Toolchain): Layout {
  const state = stateDirectory(configuration);
  const compiler = `ghc-${showVersion(toolchain.version)}-${toolchain.identity.slice(0, 8)}`;
  // Project files that share a folder do not share their packages.
  const project = basename(configuration.projectFile);
  // As in Stack, `exec --profile` and `exec` each find their own programs.
  const mode = profilesLibraries(configuration) ? "-profiled" : "";
  const installRoot = join(state, "install", compiler, project + mode);
  const snapshotRoot = join(installRoot, "dependencies");
  return {
    state,
    installRoot,
    binDirectory: join(installRoot, "bin"),
    localDatabase: join(installRoot, "pkgdb"),
    snapshotRoot,
    snapshotDatabase: join(snapshotRoot, "pkgdb"),
    documentation: join(installRoot, "doc"),
    // Manuals link to each other by relative paths, so those of dependencies share the folder.
    snapshotDocumentation: join(installRoot, "doc"),
    hoogle: join(installRoot, "hoogle"),
    coverage: join(installRoot, "hpc"),
    compilerTools: join(sharedDirectory(configuration), "compiler-tools", compiler, "bin"),
  };
}
