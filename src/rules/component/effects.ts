/** Whether work may read what Cairn does not see: files, variables or the clock. */

import type { Values } from "../../engine/action.ts";
import { CLOCK_MACRO } from "../../haskell/source/scan.ts";
import { exists, readText, writeAtomically } from "../../platform/files/files.ts";
import { join } from "../../platform/files/path.ts";
import { fingerprint } from "../../platform/hash.ts";
import type { BuiltLibrary, LibraryCode } from "../built.ts";
import { headersOf } from "./headers.ts";
import type { Task } from "./task.ts";

export function moduleHasEffects({ sources }: Task, name: string): boolean {
  const module = sources.modules.get(name);
  // What a preprocessor, a header or Cairn itself wrote has not been scanned.
  return !module?.isPlain || module.scan.hasEffects || module.scan.includes.length > 0;
}

/** All that is kept of the matter for a dependency: no module does I/O in Template Haskell. */
export function isPureLibrary({ sources }: Task): boolean {
  return [...sources.modules.values()].every(({ scan: { runsIO, hasEffects, imports } }) =>
    !runsIO && !(hasEffects && imports.some((name) => name.startsWith("Language.Haskell.TH")))
  );
}

/** For a library that is not known module by module. */
export function libraryHasEffects(library: BuiltLibrary, { isPure }: LibraryCode): boolean {
  // Cabal gives a long hash to the libraries that it installs, and GHC's own have none.
  const isGhcs = !library.database && !/-\w{20,}(-[\w-]+)?$/.test(library.unit.id);
  return !isPure && !isGhcs &&
    library.dependencies.some(({ unit }) => unit.package === "template-haskell");
}

/** These steer the C compiler or the linker. The usual search paths are in the plan's recipe. */
const TOOL_SETTINGS = [
  "NIX_CFLAGS_COMPILE",
  "NIX_CFLAGS_LINK",
  "NIX_LDFLAGS",
  "SDKROOT",
  "MACOSX_DEPLOYMENT_TARGET",
  "LD_RUN_PATH",
];

export function variableValues({ disk, roots }: Task): Values {
  return Object.fromEntries(TOOL_SETTINGS.flatMap((name) => {
    const value = disk.inputs.variable(name);
    return value ? [[`\`${name}\``, fingerprint(roots.stringify(value))]] : [];
  }));
}

/** For a file that goes through a C preprocessor. A clean build must give it the time anew. */
export function cppValues(task: Task, file: string, options: readonly string[]): Values {
  const readsClock = options.some((option) => CLOCK_MACRO.test(option)) ||
    [file, ...headersOf(task, file)].some((each) => task.sources.readsClock(each));
  return { ...variableValues(task), ...readsClock && unsharedValues(task) };
}

/**
 * For work whose reads can only be guessed. It is reused only in this folder of outputs, so another
 * checkout does it again, and so does a build after `clean`.
 */
export function unsharedValues(task: Task): Values {
  return unshared.getOrInsertComputed(task, ({ paths: { directory }, isDryRun }) => {
    const file = join(directory, "id");
    if (!isDryRun && !exists(file)) writeAtomically(file, crypto.randomUUID());
    return { "its folder of outputs": fingerprint([directory, readText(file)]) };
  });
}

/** Each run of a rule has a task of its own. */
const unshared = new WeakMap<Task, Values>();
