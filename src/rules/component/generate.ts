/** The files that GHC needs besides the user's: macros, `Paths_` and `PackageInfo_`. */

import type { Action } from "../../engine/action.ts";
import {
  generatedModuleNames,
  generatedModules,
  type Installation,
} from "../../haskell/cabal/paths_module.ts";
import { join } from "../../platform/files/path.ts";
import { macrosHeader } from "./macros.ts";
import { removingLeftovers } from "./preprocess.ts";
import type { Task } from "./task.ts";

const NOWHERE: Installation = { prefix: '"."', programs: "", libraries: "", data: "" };

export function generateAction(task: Task): Action {
  const { paths, planned, owner, toolchain, sources } = task;
  const modules = generatedModules(owner, needsPlaces(task) ? task.installation : NOWHERE);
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

/**
 * Hpack lists a `Paths_` module in every component, and few ask it for a folder. Without the paths,
 * the component is the same in every checkout.
 */
function needsPlaces({ planned, owner, component, sources }: Task): boolean {
  const [name] = generatedModuleNames(owner);
  return planned.package.storeKey !== undefined || component.exposedModules.includes(name) ||
    component.reexports.length > 0 ||
    [...sources.modules.values()].some(({ usesPaths }) => usesPaths);
}
