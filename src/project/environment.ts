/** The variables that programs get: tools during a build, and the user's own afterwards. */

import { exists } from "../system/files.ts";
import { ownExecutable } from "../system/launcher.ts";
import { delimiter, dirname, join, relative } from "../system/path.ts";
import type { Variables } from "../system/process.ts";
import type { Toolchain } from "../toolchain/toolchain.ts";
import { loadToolchain } from "./compiler.ts";
import type { Context } from "./context.ts";
import { type Layout, layoutOf } from "./layout.ts";

export interface ProjectEnvironment {
  readonly variables: Variables;
  readonly toolchain: Toolchain;
  readonly layout: Layout;
}

/** Nothing around Cairn may add packages to a build or change how the compiler runs. */
export const TOOL_VARIABLES: Variables = {
  GHC_PACKAGE_PATH: undefined,
  GHC_ENVIRONMENT: "-",
  GHCRTS: undefined,
  HASKELL_PACKAGE_SANDBOX: undefined,
  HASKELL_PACKAGE_SANDBOXES: undefined,
  HASKELL_DIST_DIR: undefined,
  DESTDIR: undefined,
};

/** Plans nothing and takes no lock, so it answers at once even while a build runs. */
export async function loadEnvironment(context: Context): Promise<ProjectEnvironment> {
  return environmentOf(context, await loadToolchain(context));
}

export function environmentOf(context: Context, toolchain: Toolchain): ProjectEnvironment {
  const { configuration } = context;
  const layout = layoutOf(configuration, toolchain);
  // GHC refuses a database that does not exist, as these do not before the first build.
  const own = [layout.localDatabase, layout.snapshotDatabase]
    .filter((database) => exists(join(database, "package.cache")));
  const databases = [...own, ...configuration.get("extra-package-dbs"), toolchain.globalDatabase];
  const programs = [layout.binDirectory, join(layout.snapshotRoot, "bin")];
  const variables = {
    PATH: [...programs, ...toolSearchPath(context, toolchain)].join(delimiter),
    GHC_PACKAGE_PATH: databases.join(delimiter),
    GHC_ENVIRONMENT: "-",
    HASKELL_PACKAGE_SANDBOX: layout.snapshotDatabase,
    HASKELL_PACKAGE_SANDBOXES: [layout.localDatabase, layout.snapshotDatabase, ""].join(delimiter),
    STACK_EXE: ownExecutable(),
    HASKELL_DIST_DIR: relative(configuration.projectRoot, layout.state),
  };
  return { variables, toolchain, layout };
}

/** The `PATH` below the programs that the project builds. */
export function toolSearchPath(context: Context, toolchain: Toolchain): string[] {
  const { configuration, inputs } = context;
  const inherited = [...configuration.get("extra-path"), ...inputs.searchPath()];
  // A system compiler's folder stays where it is, or all of `/usr/bin` would jump the queue.
  const first = inputs.which("ghc", inherited);
  const compiler = first && dirname(first) === toolchain.binDirectory
    ? []
    : [toolchain.binDirectory];
  return [layoutOf(configuration, toolchain).compilerTools, ...compiler, ...inherited];
}
