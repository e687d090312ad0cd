/** Compiles a component's Haskell modules with one `ghc --make`. Each module is a part of it. */

import { type Action, clearing, type Part } from "../../engine/action.ts";
import type { Entry } from "../../engine/log.ts";
import { isNewerThanKnown } from "../../haskell/ghc/versions.ts";
import { CairnError } from "../../platform/error.ts";
import { join } from "../../platform/files/path.ts";
import { fingerprint } from "../../platform/hash.ts";
import type { Diagnostic } from "../../report/events.ts";
import { compileOptions, exposedUnits, makeArguments } from "../ghc_arguments.ts";
import { shippedFiles } from "../sources/sources.ts";
import { outputExtensions, ownsStubs } from "./modules.ts";
import { residentOf } from "./resident.ts";
import { command, isReusable, stepOf, type Task } from "./task.ts";
import { libraryTriggers } from "./usages.ts";
import type { Pass } from "./ways.ts";

export function compileId({ paths }: Task, [way]: Pass): string {
  return paths.action(`compile-${way}`);
}

export function compileAction(task: Task, pass: Pass, partOf: (name: string) => Part): Action {
  const { paths, sources, toolchain, checking, roots } = task;
  const [way] = pass;
  const isUsual = way === "static" || task.isDevelopment;
  const detail = checking === "types" ? "types only" : isUsual ? undefined : way;
  // Even without code generation, GHC makes objects for the modules that splices run.
  const endings = outputExtensions(checking === "types" ? ["static", "shared"] : pass);
  const stub = ownsStubs(task, pass) ? "_stub\\.h|" : "";
  const temporary = join(paths.directory, "temporary");
  const words = makeArguments(task, pass, temporary);
  return {
    ...stepOf(task, `compile-${way}`, "compile", detail),
    // With a GHC whose interfaces only it can read, every module has work that waits for no other.
    threads: isNewerThanKnown(toolchain.version) ? sources.modules.size : sources.breadth,
    // GHC ignores changes to many options, warnings among them, so any change discards all.
    values: { "its options or ways": fingerprint(roots.stringify(compileOptions(task, pass))) },
    isReusable: isReusable(task),
    resident: residentOf(task),
    inputs: [],
    outputs: [],
    batch: {
      parts: rootModules(task).map(partOf),
      triggers: {
        "its list of dependencies": fingerprint(exposedUnits(task)),
        "its list of modules": fingerprint([rootModules(task), sources.imported]),
        ...libraryTriggers(task),
      },
      directory: paths.objects,
      pattern: `^([^.]+?)(?:${stub}\\.(?:${endings.join("|")})(?:-boot)?)$`,
    },
    operations: [
      ...clearing(temporary),
      { kind: "make-directory", path: paths.objects },
      { ...command(task, toolchain.programs.ghc, words), tuning: "make" },
    ],
  };
}

export function rootModules({ sources: { listed, main } }: Task): string[] {
  return [...listed, ...main ? [main.name] : []];
}

export function checkCompiled(task: Task, modules: ReadonlyMap<string, Entry>): void {
  const missing = rootModules(task).find((name) => !modules.has(name));
  if (missing === undefined) return;
  const cause = `GHC wrote no object file for \`${missing}\``;
  throw new CairnError("C-3003", `Cannot build \`${task.planned.name}\`: ${cause}`, {
    hint: "Options such as `-fno-code`, `-odir` and `-osuf` cannot be used in a build.",
  });
}

/** A module that fails leaves no word of the files that it read, so the likely ones are watched. */
export function watchForRepairs(
  { sources, disk, owner, paths }: Task,
  errors: readonly Diagnostic[],
): void {
  const files = errors.flatMap(({ file }) => file ?? []);
  const splicing = [...sources.modules.values()]
    .filter(({ runsCode, file }) => runsCode && files.includes(file));
  const inSplice = errors.filter(({ text }) => /splice|compile-time/i.test(text));
  disk.digests(files);
  // A splice that calls `fail` gives an error that looks like any other.
  disk.digests(sources.pathsOf(splicing.flatMap(({ scan }) => scan.paths)));
  if (splicing.length === 0 || inSplice.length === 0) return;
  const mentioned = inSplice.flatMap(({ text }) =>
    text.match(/[\w./-]+\.[a-z]\w*(?=[:"'\s])/g) ?? []
  );
  disk.digests([...sources.pathsOf(mentioned), ...shippedFiles(owner, paths.source, disk)]);
}
