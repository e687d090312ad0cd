import { cpSync } from "node:fs";
import type { Invocation } from "../../src/platform/process/process.ts";
import { capture } from "../../src/platform/process/tool.ts";
import { ScriptError } from "../support/error.ts";
import { type Files, writeFiles } from "../support/files.ts";
import { Session } from "../support/session.ts";
import { measure, type Sample } from "./measure.ts";
import { type EditKind, type Edits, NO_EDITS, type Project } from "./project.ts";
import type { Command, Tool } from "./tools.ts";

/** One tool's own copy of the project. */
export class Workspace {
  #edits: Edits;
  /** The highest count of each kind so far. An edit goes beyond it, so no store has its result. */
  #newest: Edits;
  #written: Files = {};
  #isBuilt = false;

  constructor(
    readonly tool: Tool,
    readonly project: Project,
    private readonly directory: string,
    private readonly signal: AbortSignal,
    edits = NO_EDITS,
  ) {
    this.#edits = this.#newest = edits;
    this.#fill();
  }

  get edits(): Edits {
    return this.#edits;
  }

  /** The same sources in another folder. */
  copy(directory: string, tool = this.tool, project = this.project): Workspace {
    return new Workspace(tool, project, directory, this.signal, this.#edits);
  }

  /** Leaves the sources, and nothing that was made from them. */
  reset(): void {
    Deno.removeSync(this.directory, { recursive: true });
    this.tool.store?.empty();
    this.#isBuilt = false;
    this.#fill();
  }

  edit(kind: EditKind): void {
    this.prepareEdit(kind)();
  }

  /** Gives what saves an edit, and does nothing else that takes time. */
  prepareEdit(kind: EditKind): () => void {
    this.#newest = { ...this.#newest, [kind]: this.#newest[kind] + 1 };
    return this.#prepare({ ...this.#edits, [kind]: this.#newest[kind] });
  }

  /** Writes the files that differ, as Git does. */
  checkOut(edits: Edits): void {
    this.#prepare(edits)();
  }

  setBroken(isBroken: boolean): void {
    this.checkOut({ ...this.#edits, isBroken });
  }

  follow(command: (project: Project) => Command): Session {
    return new Session(this.#invocation(command(this.project)), this.signal, () => {});
  }

  /** Times a build, then checks its program. Modules are counted for a tool that has a store. */
  async build(): Promise<Sample> {
    const { output, ...sample } = await this.time(this.tool.build(this.project));
    await this.checkProgram();
    this.#isBuilt = true;
    if (!this.tool.store) return sample;
    const compiled = output.match(/(?<=\] Compiling )\S+/g) ?? [];
    return { ...sample, compiled, facts: { "modules compiled": compiled.length } };
  }

  /** Checks that the program shows every edit so far. */
  async checkProgram(): Promise<void> {
    const { tool, project, signal } = this;
    const actual = await capture("run the program", this.#invocation(tool.runProgram), { signal });
    const expected = project.expectedOutput(this.#edits);
    if (actual !== expected) {
      throw new ScriptError(
        `The program that ${tool.name} built prints \`${actual.trim()}\`, not \`${expected.trim()}\``,
      );
    }
  }

  async ensureBuilt(): Promise<void> {
    if (!this.#isBuilt) await this.build();
  }

  time(command: Command): ReturnType<typeof measure> {
    return measure(this.#invocation(command), this.signal);
  }

  #invocation([program, ...args]: Command): Invocation {
    return { program, arguments: args, directory: this.directory, variables: this.tool.variables };
  }

  #fill(): void {
    if (this.project.template) cpSync(this.project.template, this.directory, { recursive: true });
    this.#written = {};
    this.checkOut(this.#edits);
  }

  #prepare(edits: Edits): () => void {
    const files = this.project.files(edits);
    const changed = Object.entries(files).filter(([name, text]) => this.#written[name] !== text);
    return () => {
      writeFiles(this.directory, Object.fromEntries(changed));
      [this.#edits, this.#written] = [edits, files];
    };
  }
}
