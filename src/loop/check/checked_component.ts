/** A component as the last build left it: what GHCi must be told, and which files it reads. */

import { partsOf } from "../../engine/decision.ts";
import type { Entry, Log } from "../../engine/log.ts";
import { reachable } from "../../platform/collections.ts";
import { compileId } from "../../rules/component/compile.ts";
import { moduleInputs } from "../../rules/component/modules.ts";
import { haskellFile } from "../../rules/component/targets.ts";
import type { Task } from "../../rules/component/task.ts";

export class CheckedComponent {
  readonly name: string;
  /** The modules that GHC reads just as the user wrote them, by file. */
  readonly sources = new Map<string, string>();
  /** The entries of its modules in the log. */
  readonly modules: ReadonlyMap<string, Entry>;
  #otherFiles?: Map<string, string[]>;

  constructor(readonly task: Task, log: Log) {
    this.modules = partsOf(log, compileId(task, task.passes[0]!));
    this.name = task.planned.name;
    for (const module of task.sources.modules.values()) {
      if (haskellFile(task, module) === module.file) this.sources.set(module.file, module.name);
    }
  }

  /** Headers, generated sources, files that splices read and so on, with the modules they shape. */
  get otherFiles(): ReadonlyMap<string, readonly string[]> {
    if (this.#otherFiles) return this.#otherFiles;
    const { sources, paths } = this.task;
    const inputsOf = moduleInputs(this.task);
    const readers = new Map<string, string[]>([[paths.macros, []]]);
    for (const name of new Set([...sources.modules.keys(), ...sources.listed])) {
      const recorded = Object.keys(this.modules.get(name)?.inputs ?? {});
      for (const path of new Set([...inputsOf(name), ...recorded])) {
        if (this.sources.get(path) !== name) readers.getOrInsert(path, []).push(name);
      }
    }
    return this.#otherFiles = readers;
  }

  reads(path: string): boolean {
    return this.sources.has(path) || this.otherFiles.has(path);
  }

  /** The modules that a reload may get wrong after a change to some module's source. */
  unreliableAfter(path: string): string[] {
    const name = this.sources.get(path);
    // Reloading a cycle of modules has a history of false errors.
    const inCycles = this.task.sources.modules.values()
      .filter((module) => module.bootFile && name && this.closureOf(module.name).has(name));
    return [...this.otherFiles.get(path) ?? [], ...inCycles.map((module) => module.name)];
  }

  /** A module and all of the component that it may import, directly or not. */
  closureOf(name: string): Set<string> {
    const { modules } = this.task.sources;
    const names = reachable([name], (each) => modules.get(each)?.scan.imports ?? []);
    // A preprocessor or a header can add any import.
    const isOpen = names.values().map((each) => modules.get(each))
      .some((module) => module?.preprocessor || module?.scan.includes.length);
    return isOpen ? new Set(modules.keys()) : names;
  }
}
