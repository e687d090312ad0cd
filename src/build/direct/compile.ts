/** Compiles a component's Haskell modules with one `ghc --make`, when anything calls for it. */

import { CairnError } from "../../platform/error.ts";
import { makeDirectory, readState, remove, writeState } from "../../platform/files/files.ts";
import { isAbsolute, join } from "../../platform/files/path.ts";
import { fingerprint } from "../../platform/hash.ts";
import { isNewerThanKnown } from "../../project/toolchain/versions.ts";
import type { Diagnostic } from "../../report/events.ts";
import { interfaceSettings } from "../built.ts";
import type { Job } from "../steps/job.ts";
import { changedSetting, NEVER_BUILT, type Settings } from "../steps/recorded_step.ts";
import { shippedFiles } from "../survey/survey.ts";
import { exposedUnits, packageOptions, sourceOptions, userOptions } from "./ghc_options.ts";
import { Harvest } from "./harvest.ts";
import {
  expectations,
  findStale,
  type ModuleRecords,
  reachable,
  removeUntrusted,
} from "./module_records.ts";
import { Reach } from "./reach.ts";
import { runtimeOptionsFor } from "./runtime_options.ts";
import { targetsOf } from "./targets.ts";
import { invoke, type Task } from "./task.ts";
import { type Pass, passOptions } from "./ways.ts";

/** Raise this when a module's record gains something that it cannot be trusted without. */
const RECORD_VERSION = 2;

interface CompileRecord {
  /** GHC ignores changes to many options, warnings among them, so any change discards all. */
  readonly options: string;
  /** Adding a library discards nothing: GHC resolves every import again. */
  readonly units: readonly string[];
  /** A change here makes GHC look, and it recompiles what is affected. */
  readonly settings: Settings;
  readonly succeeded: boolean;
  readonly modules: ModuleRecords;
  /** Those without a location. GHC repeats them on every run. */
  readonly warnings: readonly Diagnostic[];
}

/**
 * GHC leaves out of a module's dependencies every header below its temporary folder, which by
 * default is all of `/tmp`. This gives it an empty one, and clears what a killed GHC left there.
 */
export function ownTemporaryFolder(parent: string): string[] {
  const folder = join(parent, "temporary");
  remove(folder);
  makeDirectory(folder);
  return ["-tmpdir", folder];
}

export function compileRecordName([way]: Pass): string {
  return `compile-${way}`;
}

/** Gives the records of the modules that make up the component. */
export async function compileHaskell(task: Task, pass: Pass): Promise<ModuleRecords> {
  const { site, survey, runner } = task;
  const roots = [...survey.listed, ...survey.main ? [survey.main.name] : []];
  if (roots.length === 0) return {};

  const file = site.record(compileRecordName(pass));
  const specimen = { units: [], settings: {}, modules: {}, warnings: [] };
  const before = readState<CompileRecord>(file, specimen);
  const expect = expectations(task);
  // A preprocessor may write splices of which the survey knows nothing.
  const mayLoad = survey.runsCode || survey.modules.values().some((each) => each.preprocessor);
  const reach = await Reach.of(mayLoad ? task.closure : []);
  const stale = findStale(task, before?.modules ?? {}, expect, reach);
  const options = compileOptions(task, pass);
  const now = {
    options: fingerprint([RECORD_VERSION, options]),
    units: exposedUnits(task),
    settings: {
      "its list of modules": fingerprint([roots, survey.imported]),
      ...interfaceSettings(task.closure),
    },
  };
  const discardAll = !before
    ? NEVER_BUILT
    : before.options !== now.options
    ? "its options or ways changed"
    : before.units.some((unit) => !now.units.includes(unit)) && "its dependencies changed";
  const reason = discardAll || (stale.values().next().value ??
    (before!.units.length === now.units.length ? undefined : "it has a new dependency") ??
    changedSetting(before!.settings, now.settings) ??
    (before!.succeeded ? undefined : "its last compilation did not finish"));
  if (reason === undefined) {
    runner.replay([...before!.warnings, ...warningsOf(before!.modules)]);
    return before!.modules;
  }

  const trusted = discardAll ? {} : select(before!.modules, (name) => !stale.has(name));
  const way = pass[0] === "static" ? undefined : pass[0];
  const detail = task.checking === "types" ? "types only" : way;
  // With a GHC whose interfaces only it can read, every module has work that waits for no other.
  const threads = isNewerThanKnown(task.toolchain.version) ? survey.modules.size : survey.breadth;
  return await runner.perform({ action: "compile", detail, threads }, reason, async (job) => {
    const save = (succeeded: boolean, modules: ModuleRecords) => {
      const warnings = job.warnings.filter((warning) => warning.file === undefined);
      writeState(file, { ...now, succeeded, modules, warnings } satisfies CompileRecord);
      runner.replay(warningsOf(select(modules, (name) => !job.modules.has(name))));
      return modules;
    };
    // A stale module keeps its list of files, so that they are watched while it fails to compile.
    const pending = withoutOutputs(before?.modules ?? {});
    const unfinished = { ...now, succeeded: false, warnings: [] };
    writeState(
      file,
      { ...unfinished, modules: { ...pending, ...trusted } } satisfies CompileRecord,
    );
    // Even without code generation, GHC makes objects for the modules that splices run.
    removeUntrusted(task, task.checking === "types" ? ["static", "shared"] : pass, trusted);
    makeDirectory(site.objects);

    const harvest = new Harvest(task, pass, trusted, expect, reach);
    const mayAllChange = discardAll || changedSetting(before!.settings, now.settings);
    const command = makeCommand(
      task,
      options,
      job,
      mayAllChange ? survey.modules.size : stale.size,
    );
    try {
      await job.run(invoke(task, task.toolchain.programs.ghc, command));
    } catch (error) {
      save(false, { ...pending, ...await harvest.collect(job) });
      watchForRepairs(task, job);
      throw error;
    }
    const modules = await harvest.collect(job);
    checkCompiled(task, roots, modules);
    const needed = reachable(modules, roots);
    return save(true, select(modules, (name) => needed.has(name)));
  });
}

export function compileOptions(task: Task, pass: Pass): string[] {
  const { site, planned, component } = task;
  const user = userOptions(task);
  return [
    ...["-fbuilding-cabal-package", "-O", "-outputdir", site.show(site.objects)],
    ...component.kind === "library" ? ["-this-unit-id", planned.unitId] : [],
    ...user.includes("-fhpc") ? ["-hpcdir", site.show(site.coverage)] : [],
    ...sourceOptions(task),
    ...passOptions(pass, component),
    ...user,
    ...task.checking ? ["-O0"] : [],
    ...task.checking === "types" ? ["-fno-code", "-fwrite-interface"] : [],
    // The warnings of a package that cannot be edited are not shown, so GHC need not look for them.
    ...planned.package.source.kind === "pinned" ? ["-w"] : [],
  ];
}

/** `expected` is about how many modules GHC will compile. */
function makeCommand(
  task: Task,
  options: readonly string[],
  { width }: Job,
  expected: number,
): string[] {
  const { site } = task;
  return [
    ...["--make", "-no-link", "-fdiagnostics-color=never"],
    ...runtimeOptionsFor(expected),
    ...ownTemporaryFolder(site.directory),
    `-j${width}`,
    ...packageOptions(task),
    ...targetsOf(task).map((target) => isAbsolute(target) ? site.show(target) : target),
    ...options,
  ];
}

function checkCompiled(task: Task, roots: readonly string[], modules: ModuleRecords): void {
  const missing = roots.find((name) => !Object.hasOwn(modules, name));
  if (missing === undefined) return;
  throw new CairnError(
    "C-3003",
    `Cannot build \`${task.planned.name}\`: GHC wrote no object file for \`${missing}\``,
    { hint: "Options such as `-fno-code`, `-odir` and `-osuf` cannot be used in a build." },
  );
}

/** A module that fails leaves no word of the files that it read, so the likely ones are watched. */
function watchForRepairs({ survey, tracker, owner, site }: Task, job: Job): void {
  const errors = job.diagnostics.filter(({ severity }) => severity === "error");
  const files = errors.flatMap(({ file }) => file ?? []);
  const splicing = [...survey.modules.values()]
    .filter(({ runsCode, file }) => runsCode && files.includes(file));
  const inSplice = errors.filter(({ text }) => /splice|compile-time/i.test(text));
  tracker.digests(files);
  // A splice that calls `fail` gives an error that looks like any other.
  tracker.digests(survey.pathsOf(splicing.flatMap(({ scan }) => scan.paths)));
  if (splicing.length === 0 || inSplice.length === 0) return;
  const mentioned = inSplice.flatMap(({ text }) =>
    text.match(/[\w./-]+\.[a-z]\w*(?=[:"'\s])/g) ?? []
  );
  tracker.digests([...survey.pathsOf(mentioned), ...shippedFiles(owner, site.source, tracker)]);
}

function select(modules: ModuleRecords, keep: (name: string) => boolean): ModuleRecords {
  return Object.fromEntries(Object.entries(modules).filter(([name]) => keep(name)));
}

function withoutOutputs(modules: ModuleRecords): ModuleRecords {
  return Object.fromEntries(
    Object.entries(modules).map((
      [name, record],
    ) => [name, { ...record, outputs: undefined, warnings: [] }]),
  );
}

function warningsOf(modules: ModuleRecords): Diagnostic[] {
  return Object.values(modules).flatMap(({ warnings }) => warnings);
}
