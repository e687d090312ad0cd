/**
 * Builds a package that can be edited through its Setup program.
 *
 * Cabal goes by time stamps and misses headers, so it is trusted with one case only: when plain
 * Haskell modules have changed, their outputs are removed and it builds again. After any other
 * change it starts from nothing.
 */

import { exists, readState, remove, stat, walk, writeState } from "../../platform/files/files.ts";
import { join } from "../../platform/files/path.ts";
import { fingerprint } from "../../platform/hash.ts";
import type { PlannedComponent, PlannedPackage } from "../../project/plan/plan.ts";
import type { Diagnostic } from "../../report/events.ts";
import { readContents } from "../../store/entry.ts";
import { type Built, codeSettings, interfaceSettings, moduleOrigins } from "../built.ts";
import { meetsSignatures, needsOf, resultsOf } from "../installed_package.ts";
import { changedSetting, NEVER_BUILT, type Settings } from "../steps/recorded_step.ts";
import type { FileDigests } from "../steps/tracker.ts";
import { ownSystemIngredients } from "../stored/system.ts";
import type { SourceModule } from "../survey/survey.ts";
import type { Workshop } from "../workshop.ts";
import { installDirectory, setupDirectory, setupRecord } from "./directories.ts";
import { discoveredFiles, editableInputs } from "./editable_inputs.ts";
import { SetupBuild } from "./setup_build.ts";

interface SetupRecord {
  /** A change to these, or to `others`, means starting from nothing. */
  readonly configuration: Settings;
  readonly others: FileDigests;
  readonly libraries: Settings;
  readonly modules: FileDigests;
  readonly succeeded: boolean;
  readonly warnings: readonly Diagnostic[];
}

export async function editablePackage(
  workshop: Workshop,
  planned: PlannedPackage,
  source: string,
): Promise<(component: PlannedComponent) => Built> {
  const { tracker, context } = workshop;
  const { modules, others } = editableInputs(workshop, planned, source);
  const needs = await needsOf(workshop, planned);
  const directory = setupDirectory(workshop, planned);
  const prefix = installDirectory(workshop, planned);
  const setup = new SetupBuild(workshop, { planned, needs, source, directory, prefix });
  const now = {
    configuration: {
      "its Setup program": tracker.digest(await setup.prepare()),
      "its configuration": fingerprint(setup.options),
      "the list of modules that it can import": fingerprint([...moduleOrigins(needs.libraries)]),
      "the list of folders with headers": fingerprint(
        needs.libraries.map(({ unit }) => unit.includeDirectories),
      ),
      "one of its tools": fingerprint(needs.tools.map(({ digest }) => digest)),
      "what it takes from the system": fingerprint(await ownSystemIngredients(workshop, planned)),
      // GHC does not always check a signature again when what fills it, or merges with it, changes.
      ...meetsSignatures(planned, needs) && interfaceSettings(needs.libraries),
    },
    libraries: { ...interfaceSettings(needs.libraries), ...await codeSettings(needs.libraries) },
  };

  const file = setupRecord(directory);
  const specimen = { configuration: {}, others: {}, libraries: {}, modules: {}, warnings: [] };
  const before = readState<SetupRecord>(file, specimen);
  const files = modules.map(({ file }) => file);
  const changed = modules.filter(({ file }) => tracker.digest(file) !== before?.modules[file]);
  const otherChange = tracker.firstChange(before?.others ?? {}, others);
  const moduleChange = tracker.firstChange(before?.modules ?? {}, files);
  const isPlainEdit = Object.keys(before?.modules ?? {}).every((path) => files.includes(path)) &&
    changed.every(({ file }) => /\.l?hs$/.test(file));
  const afresh = !before ? NEVER_BUILT : changedSetting(before.configuration, now.configuration) ??
    otherChange ?? (isPlainEdit ? undefined : moduleChange) ??
    (context.configuration.get("build.reconfigure") ? "`--reconfigure` was given" : undefined);
  const isWhole = readContents(prefix)?.programs.every(({ path }) => exists(path));
  const reason = afresh ?? moduleChange ?? changedSetting(before!.libraries, now.libraries) ??
    (before!.succeeded && isWhole ? undefined : "its last build did not finish");

  if (reason === undefined) setup.runner.replay(before!.warnings);
  else {
    await setup.perform(reason, async (job) => {
      const startedAt = Date.now();
      // Without a record, a build that is stopped is followed by one from nothing.
      remove(file);
      if (afresh) {
        remove(setup.dist);
        await setup.configure(job);
      } else forget(setup.dist, [...changed, ...modules.filter(({ usesCode }) => usesCode)]);

      const save = async (succeeded: boolean) => {
        const known = succeeded ? [] : Object.keys(before?.others ?? {});
        const found = await discoveredFiles(workshop, planned, source, setup.dist);
        const read = [...others, ...known, ...found.filter((path) => !files.includes(path))];
        const compiled = modules.filter((each) =>
          job.modules.has(each.name) || changed.includes(each)
        );
        const kept = (afresh ? [] : before!.warnings)
          .filter(({ file }) => file && !compiled.some((module) => module.file === file));
        setup.runner.replay(kept);
        const record: SetupRecord = {
          ...now,
          others: tracker.confirm(read, startedAt),
          modules: tracker.confirm(files, startedAt),
          succeeded,
          warnings: [...kept, ...job.warnings],
        };
        writeState(file, record);
      };
      try {
        await setup.build(job);
        await setup.install(job);
      } catch (error) {
        if (!job.signal.aborted) await save(false);
        throw error;
      }
      await save(true);
    });
  }

  const results = resultsOf(planned, prefix, readContents(prefix)!, needs);
  return (component) => {
    const { type, name } = component.description;
    const command = type === "detailed-0.9" ? setup.testCommand(name) : undefined;
    const built = results(component);
    const program = built.program && { ...built.program, command, buildDirectory: setup.dist };
    return { ...built, program };
  };
}

/** Removes the outputs of modules in every component and way, and every linked program. */
function forget(dist: string, modules: readonly SourceModule[]): void {
  const stems = modules.map(({ name }) => `/${name.replaceAll(".", "/")}`);
  const build = join(dist, "build");
  for (const name of walk(build)) {
    const path = join(build, name);
    const [, stem] = /^(.*)\.(?:dyn_|p_)?(?:o|hi)$/.exec(`/${name}`) ?? [];
    const isProgram = /^([^/]+)\/\1(\.exe)?$/.test(name) && stat(path)?.isFile;
    if (isProgram || (stem && stems.some((each) => stem.endsWith(each)))) remove(path);
  }
}
