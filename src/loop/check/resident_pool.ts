/** Keeps a compiler alive for each of the components that were edited last, and gives it their work. */

import { reportRun } from "../../driver/executor/local.ts";
import type { Execution } from "../../driver/execute.ts";
import { partFiles, type Resident } from "../../engine/action.ts";
import type { Executor, Job } from "../../engine/executor.ts";
import { COMPILING } from "../../haskell/ghc/diagnostics.ts";
import { remove, walk } from "../../platform/files/files.ts";
import type { Context } from "../../project/context.ts";
import { residentOf } from "../../rules/component/resident.ts";
import { dropPromptAdvice, isCircumstantial } from "./certainty.ts";
import { ResidentCompiler, type Round } from "./resident_compiler.ts";

const MOST_COMPILERS = 4;
/** A switch of branches edits many components, and says nothing of where the user works. */
const MOST_STARTS = 2;
/** A component whose compilers fail this often in a row is left to `ghc --make`. */
const MOST_FAULTS = 3;
/** A compiler is replaced when it has grown to this many times its first size. */
const MOST_GROWTH = 2;
/** A compilation that a newer save cancels may take this long to end, which saves its compiler. */
const GRACE_MS = 200;

export class ResidentPool {
  /** Whether the last edit that was compiled went to one of these. */
  takeSaves = false;
  /** By the name of their component. The one that was used last comes last. */
  readonly #compilers = new Map<string, ResidentCompiler>();
  readonly #faults = new Map<string, number>();
  #threads = 1;

  get megabytes(): number {
    return this.#compilers.values().reduce((sum, { megabytes }) => sum + megabytes, 0);
  }

  forRound(context: Context): (local: Executor) => Executor {
    const saved = new Set(context.rerun?.saved);
    const round = { digests: context.inputs.digests, saved };
    const isOn = context.configuration.get("cairn.resident-compiler");
    this.#threads = context.configuration.get("jobs");
    let starts = 0;
    return (local) => ({
      read: (trace) => local.read(trace),
      run: async (operations, job) => {
        const { resident, batch, step } = job.action;
        const isEdited = batch?.parts.some(({ inputs }) => saved.has(inputs[0]!)) ?? false;
        const compiler = resident && isOn &&
          await this.#find(step!.subject, resident, () => isEdited && starts++ < MOST_STARTS);
        if (isEdited) this.takeSaves = Boolean(compiler);
        if (compiler && await this.#compile(compiler, job, round)) return;
        await local.run(operations, job);
      },
    });
  }

  /**
   * Between rounds: replaces the compilers that the next edit could not use, and those that have
   * grown, while nobody waits for them. Gives the names of the components that have one.
   */
  async refresh(tasks: Execution["tasks"], limit: number, signal: AbortSignal): Promise<string[]> {
    let [room, places] = [limit, MOST_COMPILERS];
    for (const [name, compiler] of [...this.#compilers].reverse()) {
      await compiler.idle;
      await compiler.measure();
      if (signal.aborted) break;
      const task = tasks.values().find(({ planned }) => planned.name === name);
      const resident = task && residentOf(task);
      const { megabytes, firstMegabytes = megabytes } = compiler;
      if (firstMegabytes > limit) this.#faults.set(name, MOST_FAULTS);
      if (!resident || places-- <= 0 || firstMegabytes > room || this.#isFaulty(name)) {
        this.#compilers.delete(name);
        compiler.close();
        continue;
      }
      const hasGrown = megabytes > Math.min(room, MOST_GROWTH * firstMegabytes);
      const isKept = compiler.fits(resident) && !compiler.isSpent && !hasGrown;
      room -= isKept ? megabytes : firstMegabytes;
      if (!isKept) await this.#start(name, resident).started;
    }
    if (this.#compilers.size === 0) this.takeSaves = false;
    return [...this.#compilers.keys()];
  }

  async close(): Promise<void> {
    const compilers = [...this.#compilers.values()];
    this.#compilers.clear();
    this.takeSaves = false;
    await Promise.all(compilers.map((compiler) => compiler.close()));
  }

  async #find(
    name: string,
    resident: Resident,
    mayStart: () => boolean,
  ): Promise<ResidentCompiler | undefined> {
    if (this.#isFaulty(name)) return undefined;
    let compiler = this.#compilers.get(name);
    await compiler?.idle;
    if (!compiler?.fits(resident)) compiler = mayStart() ? this.#start(name, resident) : undefined;
    if (!compiler) return undefined;
    if (!await compiler.started) {
      this.#noteFault(name);
      return void await compiler.close();
    }
    this.#compilers.delete(name);
    this.#compilers.set(name, compiler);
    return compiler;
  }

  #start(name: string, resident: Resident): ResidentCompiler {
    this.#compilers.get(name)?.close();
    const compiler = new ResidentCompiler(resident, this.#threads);
    this.#compilers.set(name, compiler);
    return compiler;
  }

  /** Gives `false` if `ghc --make` must do the work after all. Nothing is left of the attempt then. */
  async #compile(compiler: ResidentCompiler, job: Job, round: Round): Promise<boolean> {
    const { action: { resident, batch, step }, signal, emit } = job;
    let timer: ReturnType<typeof setTimeout> | undefined;
    const cancel = () => timer = setTimeout(() => compiler.close(), GRACE_MS);
    signal.throwIfAborted();
    signal.addEventListener("abort", cancel);
    // It has all the threads that a build may use, and each may be stopped in the middle of a file.
    job.width = this.#threads;
    let isTrusted = true;
    await reportRun(resident!.command, job, async (onLine) => {
      const held: string[] = [];
      const succeeded = await compiler.compile(resident!, batch!, round, (line) => {
        if (COMPILING.test(line)) onLine(line, "stdout");
        else held.push(line);
      });
      const text = dropPromptAdvice(held.join("\n"));
      isTrusted = signal.aborted || succeeded === true ||
        (succeeded === false && !isCircumstantial(text));
      if (isTrusted) text.split("\n").forEach((line) => onLine(line, "stderr"));
      signal.throwIfAborted();
      if (succeeded === undefined) this.#noteFault(step!.subject);
      else this.#faults.delete(step!.subject);
      return { code: succeeded || !isTrusted ? 0 : 1 };
    }).finally(() => {
      signal.removeEventListener("abort", cancel);
      clearTimeout(timer);
    });
    const text = isTrusted
      ? `\`${step!.subject}\` was compiled by its resident GHC.`
      : `A new GHC compiles \`${step!.subject}\`, because the resident one may be at fault.`;
    emit({ kind: "message", level: "explain", text });
    // The warnings of what it began have been dropped, and the files may not be whole.
    const stems = new Set(job.begun.values().map((name) => name.replaceAll(".", "/")));
    if (!isTrusted) partFiles(batch!, walk, (stem) => stems.has(stem)).forEach(remove);
    return isTrusted;
  }

  #isFaulty(name: string): boolean {
    return (this.#faults.get(name) ?? 0) >= MOST_FAULTS;
  }

  #noteFault(name: string): void {
    this.#faults.set(name, (this.#faults.get(name) ?? 0) + 1);
  }
}
