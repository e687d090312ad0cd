/** The files that GHC needs besides the user's: macros, `Paths_` and `PackageInfo_`. */

import type { Action } from "../../engine/action.ts";
import { generatedModules } from "../../haskell/cabal/paths_module.ts";
import { join } from "../../platform/files/path.ts";
import { macrosHeader } from "./macros.ts";
import { removingLeftovers } from "./preprocess.ts";
import type { Task } from "./task.ts";

export function generateAction(task: Task): Action {
  const { paths, planned, owner, installation, toolchain, sources } = task;
  const modules = generatedModules(owner, installation);
  sources.checkComplete(Object.keys(modules));
  const files = [
    { path: paths.macros, text: macrosHeader(planned, toolchain.version) },
    ...Object.entries(modules)
      .map(([name, text]) => ({ path: join(paths.autogen, `${name}.hs`), text })),
  ];
  return {
    id: paths.action("generate"),
    isAtomic: true,
    inputs: [],
    outputs: files.map(({ path }) => path),
    operations: [
      removingLeftovers(task),
      ...files.map((file) => ({ kind: "write", ...file } as const)),
    ],
  };
}
