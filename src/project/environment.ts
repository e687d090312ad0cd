/** The variables that programs get: tools during a build, and the user's own afterwards. */

import { exists } from "../platform/files/files.ts";
import { delimiter, dirname, join, relative } from "../platform/files/path.ts";
import { ownExecutable } from "../platform/process/launcher.ts";
import type { Variables } from "../platform/process/process.ts";
import { loadToolchain } from "./compiler.ts";
import type { Context } from "./context.ts";
import { type Layout, layoutOf } from "./layout.ts";
import type { Toolchain } from "./toolchain/toolchain.ts";

export interface ProjectEnvironment {
  readonly variables: Variables;
  readonly toolchain: Toolchain;
  readonly layout: Layout;
}

/** Plans nothing and takes no lock, so it answers at once even while a build runs. */
export async function loadEnvironment(context: Context): Promise<ProjectEnvironment> {
  return environmentOf(context, await loadToolchain(context));
}

/** Without `locals`, the project's own programs and libraries are left out. */
export function environmentOf(
  context: Context,
  toolchain: Toolchain,
  locals = true,
): ProjectEnvironment {
  const { configuration } = context;
  const layout = layoutOf(configuration, toolchain);
  const sandboxes = [...locals ? [layout.localDatabase] : [], layout.snapshotDatabase];
  // GHC refuses a database that does not exist, as these do not before the first build.
  const own = sandboxes.filter((database) => exists(join(database, "package.cache")));
  const databases = [...own, ...configuration.get("extra-package-dbs"), toolchain.globalDatabase];
  const programs = [...locals ? [layout.binDirectory] : [], join(layout.snapshotRoot, "bin")];
  const variables = {
    PATH: [...programs, ...toolSearchPath(context, toolchain)].join(delimiter),
    GHC_PACKAGE_PATH: databases.join(delimiter),
    GHC_ENVIRONMENT: "-",
    HASKELL_PACKAGE_SANDBOX: layout.snapshotDatabase,
    HASKELL_PACKAGE_SANDBOXES: [...sandboxes, ""].join(delimiter),
    STACK_EXE: ownExecutable(),
    HASKELL_DIST_DIR: relative(configuration.projectRoot, layout.state),
  };
  return { variables, toolchain, layout };
}

/** The `PATH` below the programs that the project builds. */
export function toolSearchPath(context: Context, toolchain: Toolchain): string[] {
  const { configuration, inputs } = context;
  const inherited = configuration.searchPath(inputs);
  // A system compiler's folder stays where it is, or all of `/usr/bin` would jump the queue.
  const first = inputs.which("ghc", inherited);
  const compiler = first && dirname(first) === toolchain.binDirectory
    ? []
    : [toolchain.binDirectory];
  return [layoutOf(configuration, toolchain).compilerTools, ...compiler, ...inherited];
}
