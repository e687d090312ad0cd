/** A component as the last build left it: what GHCi must be told, and which files it reads. */

import { compileRecordName } from "../../build/direct/compile.ts";
import { expectations, type ModuleRecords } from "../../build/direct/module_records.ts";
import { haskellFile } from "../../build/direct/preprocess.ts";
import type { Task } from "../../build/direct/task.ts";
import { readState } from "../../platform/files/files.ts";

export class Subject {
  readonly name: string;
  /** The modules that GHC reads just as the user wrote them, by file. */
  readonly sources = new Map<string, string>();
  #records?: ModuleRecords;
  #otherFiles?: Map<string, string[]>;

  constructor(readonly task: Task) {
    this.name = task.planned.name;
    for (const module of task.survey.modules.values()) {
      if (haskellFile(task, module) === module.file) this.sources.set(module.file, module.name);
    }
  }

  get records(): ModuleRecords {
    const { site, passes } = this.task;
    const file = site.record(compileRecordName(passes[0]!));
    return this.#records ??=
      readState<{ modules: ModuleRecords }>(file, { modules: {} })?.modules ?? {};
  }

  /** Headers, generated sources, files that splices read and so on, with the modules they shape. */
  get otherFiles(): ReadonlyMap<string, readonly string[]> {
    if (this.#otherFiles) return this.#otherFiles;
    const { survey, site } = this.task;
    const expect = expectations(this.task);
    const readers = new Map<string, string[]>([[site.macros, []]]);
    for (const name of new Set([...survey.modules.keys(), ...survey.listed])) {
      const recorded = Object.keys(this.records[name]?.files ?? {});
      for (const path of new Set([...expect(name).files, ...recorded])) {
        if (this.sources.get(path) === name) continue;
        if (!readers.get(path)?.push(name)) readers.set(path, [name]);
      }
    }
    return this.#otherFiles = readers;
  }

  reads(path: string): boolean {
    return this.sources.has(path) || this.otherFiles.has(path);
  }

  /** The modules that a reload may get wrong after a change to some module's source. */
  unsettledBy(path: string): string[] {
    const name = this.sources.get(path);
    // Reloading a cycle of modules has a history of false errors.
    const inCycles = this.task.survey.modules.values()
      .filter((module) => module.bootFile && name && this.closureOf(module.name).has(name));
    return [...this.otherFiles.get(path) ?? [], ...inCycles.map((module) => module.name)];
  }

  /** A module and all of the component that it may import, directly or not. */
  closureOf(name: string): Set<string> {
    const { modules } = this.task.survey;
    const names = new Set([name]);
    for (const each of names) {
      const { scan, preprocessor } = modules.get(each) ?? {};
      // A preprocessor or a header can add any import.
      if (preprocessor || scan?.includes.length) return new Set(modules.keys());
      scan?.imports.forEach((imported) => names.add(imported));
    }
    return names;
  }
}
