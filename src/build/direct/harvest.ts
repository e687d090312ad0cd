/** Records the modules that a run of GHC finished, whether it succeeded, failed or was stopped. */

import { compareVersions } from "../../haskell/cabal/version.ts";
import { Slots } from "../../platform/async/slots.ts";
import { stampOf } from "../../platform/files/digests.ts";
import { stat } from "../../platform/files/files.ts";
import { basename, isInside, relative } from "../../platform/files/path.ts";
import { readInterface } from "../../project/toolchain/interface.ts";
import { isNewerThanKnown } from "../../project/toolchain/versions.ts";
import type { Diagnostic } from "../../report/events.ts";
import { libraryName } from "../built.ts";
import type { Job } from "../steps/job.ts";
import { all } from "../steps/recorded_step.ts";
import { userOptions } from "./ghc_options.ts";
import {
  type Expectation,
  type ModuleRecord,
  type ModuleRecords,
  outputExtensions,
  outputOf,
  outputsOnDisk,
  reachedBy,
} from "./module_records.ts";
import type { Reach } from "./reach.ts";
import type { Task } from "./task.ts";
import { type Pass, WAY_PREFIX } from "./ways.ts";

const CODE = /\.(\w*o|a|dylib|dll)$/;
const LIBRARY_AFFIXES = /^lib|(_p)?(-ghc[\d.]+)?\.\w+$/g;

/** Made just before GHC starts. */
export class Harvest {
  readonly #startedAt = Date.now();
  readonly #stamps = new Map<string, string>();

  constructor(
    private readonly task: Task,
    private readonly pass: Pass,
    private readonly trusted: ModuleRecords,
    private readonly expect: (name: string) => Expectation,
    private readonly reach: Reach,
  ) {
    for (const name of Object.keys(trusted)) {
      for (const path of this.#objects(name)) this.#stamps.set(path, stampOf(stat(path)));
    }
  }

  async collect(job: Job): Promise<ModuleRecords> {
    const records: Record<string, ModuleRecord> = {};
    const written: string[] = [];
    for (const name of outputsOnDisk(this.task, this.pass).keys()) {
      const before = this.trusted[name];
      const isIntact = before?.outputs && !this.task.tracker.firstChange(before.outputs);
      const isWritten = this.#isWritten(name);
      // GHC also touches the object of a module that it finds to be up to date.
      if (isIntact && !(isWritten && job.modules.has(name))) records[name] = before;
      else if (isWritten) written.push(name);
    }
    const finished = this.#finished(written, job);
    // An interface in an unknown format takes a run of GHC to read.
    const slots = new Slots(job.width);
    const fresh = await all(finished.map((name) => slots.use(() => this.#record(name))));
    finished.forEach((name, index) => records[name] = fresh[index]!);
    for (const name of finished.filter((each) => records[each]!.reached)) {
      const reached = reachedBy(this.task, records, name, this.reach);
      records[name] = { ...records[name]!, reached };
    }
    for (const warning of job.warnings) {
      for (const name of this.#owners(warning, job, records)) {
        const record = finished.includes(name) && records[name];
        if (record) records[name] = { ...record, warnings: [...record.warnings, warning] };
      }
    }
    return records;
  }

  /** What GHC writes last. */
  #objects(name: string): string[] {
    if (this.task.checking === "types") return this.#outputs(name);
    return this.pass.map((way) => outputOf(this.task, name, `${WAY_PREFIX[way]}o`));
  }

  #outputs(name: string): string[] {
    const extensions = this.task.checking === "types" ? ["hi"] : outputExtensions(this.pass);
    return extensions.map((extension) => outputOf(this.task, name, extension));
  }

  /** Objects are written after interfaces, so new objects mean a whole new module. */
  #isWritten(name: string): boolean {
    return this.#outputs(name).every((path) => stat(path)?.size) &&
      this.#objects(name).every((path) => stampOf(stat(path)) !== this.#stamps.get(path));
  }

  /** GHC goes on after its assembler dies, so after a crash there is no telling what is whole. */
  #finished(written: readonly string[], job: Job): readonly string[] {
    if (job.hasCrashed) return [];
    return job.signal.aborted ? this.#withoutNewest(written, job.width) : written;
  }

  /** Each thread of a stopped compiler may have been half way through writing an object. */
  #withoutNewest(names: readonly string[], threads: number): string[] {
    const time = (name: string) =>
      Math.max(...this.#objects(name).map((path) => stat(path)?.mtime?.getTime() ?? 0));
    return names.map((name) => ({ name, time: time(name) }))
      .sort((left, right) => right.time - left.time).slice(threads).map(({ name }) => name);
  }

  async #record(name: string): Promise<ModuleRecord> {
    const { toolchain, tracker, site, survey } = this.task;
    const { source, files, origins, outline } = this.expect(name);
    const file = outputOf(this.task, name, `${WAY_PREFIX[this.pass[0]]}hi`);
    const { abi, homeImports, foreignImports, dependentFiles } = await readInterface(
      toolchain,
      file,
    );
    // From 9.4, GHC also lists the code that splices loaded, which `reached` and `loaded` cover.
    const listed = dependentFiles.map((path) => site.locate(path));
    const dependent = listed.filter((path) => !(tracker.isOwn(path) && CODE.test(path)));
    const loaded = this.#loaded(listed.filter((path) => CODE.test(path)));
    // What GHC says outweighs the survey, but even a string annotation loads GHC's own libraries.
    const mayRun = survey.find(name)?.usesCode;
    const ranCode = loaded
      ? listed.some((path) => CODE.test(path) && (mayRun || tracker.isOwn(path)))
      : mayRun;
    const read = new Set([...files, ...dependent]);
    return {
      source,
      files: tracker.confirm(read, this.#startedAt),
      origins,
      outline,
      ...ranCode && { reached: {}, loaded },
      outputs: tracker.digests(this.#outputs(name)),
      abi,
      imports: [...homeImports, ...survey.find(name)?.bootImports ?? []],
      foreignImports,
      warnings: [],
    };
  }

  /** Which code these files are. Nothing, if GHC may have run code without listing it. */
  #loaded(files: readonly string[]): ModuleRecord["loaded"] {
    const { toolchain: { version }, checking, closure, site } = this.task;
    const isListed = compareVersions(version, [9, 4]) >= 0 && !isNewerThanKnown(version) &&
      checking !== "types" && !userOptions(this.task).some((each) => /byte-?code/.test(each));
    if (!isListed) return undefined;
    const stems = new Set(files.map((path) => basename(path).replace(LIBRARY_AFFIXES, "")));
    return {
      libraries: closure.filter(({ unit }) => unit.haskellLibraries.some((name) => stems.has(name)))
        .map(({ unit }) => libraryName(unit)),
      modules: files.filter((path) => isInside(site.objects, path))
        .map((path) => relative(site.objects, path).replace(CODE, "").replace(/[/\\]/g, ".")),
    };
  }

  /** The modules that a warning belongs to. One from a file of no module may be from any. */
  #owners({ file }: Diagnostic, job: Job, records: ModuleRecords): string[] {
    if (file === undefined) return [];
    const sources = [...this.task.survey.modules.values()]
      .filter((module) => module.file === file || module.bootFile === file);
    if (sources.length > 0) return sources.map(({ name }) => name);
    const readers = Object.keys(records).filter((name) => file in records[name]!.files);
    return readers.length > 0 ? readers : [...job.modules];
  }
}
