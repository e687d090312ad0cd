import { once } from "../../platform/async/once.ts";
import { Inputs } from "../../platform/files/inputs.ts";
import { relative } from "../../platform/files/path.ts";
import { stateDirectory } from "../../platform/files/state_folders.ts";
import type { Configuration } from "../../project/config/configuration.ts";
import { hostOf } from "../../project/config/load.ts";
import { locateRoots } from "../../project/config/locations.ts";
import type { Context } from "../../project/context.ts";
import type { ProjectEnvironment } from "../../project/environment.ts";
import { programsDirectory } from "../../project/toolchain/naming.ts";
import { write } from "../../report/write.ts";
import type { CommandSession } from "../command_session.ts";
import { type PathName, pathSummaries } from "../path_names.ts";

export async function run(session: CommandSession): Promise<number> {
  const all = Object.keys(pathSummaries) as PathName[];
  const asked = all.filter((name) =>
    session.line.uses.some(({ flag }) => flag.name === name && !flag.takesValue)
  );
  const answers = answersFor(session);
  let text = "";
  for (const name of asked.length > 0 ? asked : all) {
    text += `${asked.length === 1 ? "" : `${name}: `}${await answers[name]()}\n`;
  }
  write("stdout", text);
  return 0;
}

/** Each answer loads only what it needs, so the Stack root is known without a project or a GHC. */
function answersFor(session: CommandSession): Record<PathName, () => string | Promise<string>> {
  const roots = () => locateRoots(hostOf(session.options, new Inputs()), session.options.stackRoot);
  const context = once<void, Promise<Context>>(() => session.context());
  const environment = once<void, Promise<ProjectEnvironment>>(async () => {
    const { loadEnvironment } = await import("../../project/environment.ts");
    return loadEnvironment(await context());
  });
  const configured = (pick: (from: Configuration) => string) => async () =>
    pick((await context()).configuration);
  const found = (pick: (from: ProjectEnvironment) => string) => async () =>
    pick(await environment());
  return {
    "stack-root": () => roots().stackRoot,
    "global-config": () => roots().userConfigFile,
    "programs": configured(programsDirectory),
    "local-bin": configured((from) => from.get("local-bin-path")),
    "project-root": configured((from) => from.projectRoot),
    "config-location": configured((from) => from.projectFile),
    "bin-path": found(({ variables }) => variables.PATH ?? ""),
    "compiler-exe": found(({ toolchain }) => toolchain.programs.ghc),
    "compiler-bin": found(({ toolchain }) => toolchain.binDirectory),
    "compiler-tools-bin": found(({ layout }) => layout.compilerTools),
    "extra-include-dirs": configured((from) => from.get("extra-include-dirs").join(", ")),
    "extra-library-dirs": configured((from) => from.get("extra-lib-dirs").join(", ")),
    "snapshot-pkg-db": found(({ layout }) => layout.snapshotDatabase),
    "local-pkg-db": found(({ layout }) => layout.localDatabase),
    "global-pkg-db": found(({ toolchain }) => toolchain.globalDatabase),
    "ghc-package-path": found(({ variables }) => variables.GHC_PACKAGE_PATH ?? ""),
    "snapshot-install-root": found(({ layout }) => layout.snapshotRoot),
    "local-install-root": found(({ layout }) => layout.installRoot),
    "snapshot-doc-root": found(({ layout }) => layout.snapshotDocumentation),
    "local-doc-root": found(({ layout }) => layout.documentation),
    "local-hoogle-root": found(({ layout }) => layout.hoogle),
    "dist-dir": configured((from) => relative(from.projectRoot, stateDirectory(from))),
    "local-hpc-root": found(({ layout }) => layout.coverage),
  };
}
