import { cpSync } from "node:fs";
import type { Invocation } from "../../src/platform/process/process.ts";
import { capture } from "../../src/platform/process/tool.ts";
import { ScriptError } from "../support/error.ts";
import { type Files, writeFiles } from "../support/files.ts";
import { Session } from "../support/session.ts";
import { measure, type Sample } from "./measure.ts";
import { type EditKind, NO_EDITS, type Project } from "./project.ts";
import type { Command, Tool } from "./tools.ts";

/** One tool's own copy of the project. */
export class Workspace {
  #edits = NO_EDITS;
  #written: Files = {};
  #isBuilt = false;

  constructor(
    readonly tool: Tool,
    private readonly project: Project,
    private readonly directory: string,
    private readonly signal: AbortSignal,
  ) {
    this.#fill();
  }

  /** Leaves the sources and nothing else. */
  reset(): void {
    Deno.removeSync(this.directory, { recursive: true });
    this.#isBuilt = false;
    this.#fill();
  }

  edit(kind: EditKind): void {
    this.#edits = { ...this.#edits, [kind]: this.#edits[kind] + 1 };
    this.#save();
  }

  setBroken(isBroken: boolean): void {
    this.#edits = { ...this.#edits, isBroken };
    this.#save();
  }

  follow(command: (project: Project) => Command): Session {
    return new Session(this.#invocation(command(this.project)), this.signal, () => {});
  }

  /** Times a build, then checks that the program shows every edit so far. */
  async build(): Promise<Sample> {
    const { tool, project, signal } = this;
    const sample = await this.time(tool.build(project));
    const actual = await capture("run the program", this.#invocation(tool.runProgram), { signal });
    const expected = project.expectedOutput(this.#edits);
    if (actual !== expected) {
      throw new ScriptError(
        `The program that ${tool.name} built prints \`${actual.trim()}\`, not \`${expected.trim()}\``,
      );
    }
    this.#isBuilt = true;
    return sample;
  }

  async ensureBuilt(): Promise<void> {
    if (!this.#isBuilt) await this.build();
  }

  time(command: Command): Promise<Sample> {
    return measure(this.#invocation(command), this.signal);
  }

  #invocation([program, ...args]: Command): Invocation {
    return { program, arguments: args, directory: this.directory, variables: this.tool.variables };
  }

  #fill(): void {
    if (this.project.template) cpSync(this.project.template, this.directory, { recursive: true });
    this.#written = {};
    this.#save();
  }

  #save(): void {
    const files = this.project.files(this.#edits);
    const changed = Object.entries(files).filter(([name, text]) => this.#written[name] !== text);
    writeFiles(this.directory, Object.fromEntries(changed));
    this.#written = files;
  }
}
