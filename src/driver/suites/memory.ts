/** Remembers a suite's pass by all that shaped it, and has the watcher follow what the suite reads. */

import { Roots } from "../../engine/roots.ts";
import { tolerate } from "../../platform/error.ts";
import { exists, remove, writeIfChanged } from "../../platform/files/files.ts";
import { Inputs } from "../../platform/files/inputs.ts";
import { dirname, isInside, join } from "../../platform/files/path.ts";
import { sharedDirectory, stateDirectory } from "../../platform/files/state_folders.ts";
import { fingerprint, quickFingerprint } from "../../platform/hash.ts";
import type { Invocation, Variables } from "../../platform/process/process.ts";
import type { PlannedComponent } from "../../project/plan/plan.ts";
import type { Build } from "../../rules/build.ts";
import type { BuiltProgram } from "../../rules/built.ts";
import { type Pass, Passes } from "../../store/passes.ts";
import { ProductStore } from "../../store/products.ts";
import { type Access, type Accesses, beginObserving, parseAccesses } from "./accesses.ts";
import { isAsFound, locate, ownPaths, type Reading, valueOf } from "./readings.ts";
import { codeState, guessedState, programsState } from "./state.ts";

/** These describe a machine or a session, and would keep any other from using a pass. */
const OF_MACHINE =
  /^(HOME|PATH|(OLD)?PWD|TE?MP(DIR)?|USER|LOGNAME|SHELL|(COLOR)?TERM\w*|COLUMNS|LINES|XDG_\w+|CAIRN_\w+|LD_PRELOAD)$/;
/** These choose tests, and a framework may read them without asking for each by name. */
const OF_FRAMEWORKS = /^(HSPEC_|TASTY_|GHCRTS$)/;
/** Every program that starts would stir a watch on these folders. */
const OF_SYSTEM = /^\/(usr|s?bin|lib\w*|etc|nix)\//;

const shared = new WeakMap<Build["project"], { roots: Roots; products: ProductStore }>();
/** Each suite's last run in this process, if it is a pass that can stand. */
const latest = new Map<string, { key: string; pass: Pass }>();

export class SuiteMemory {
  readonly #passes: Passes;
  readonly #roots: Roots;
  readonly #command: string;
  /** Exists while the suite's last run here is a failure, however it was built. */
  readonly #failureMark: string;
  readonly #own: string[];

  static async open(
    build: Build,
    { planned, program }: { planned: PlannedComponent; program: BuiltProgram },
    invocation: Invocation & { directory: string },
  ): Promise<SuiteMemory> {
    return new SuiteMemory(build, planned, invocation, await codeState(build, planned, program));
  }

  private constructor(
    private readonly build: Build,
    private readonly planned: PlannedComponent,
    private readonly invocation: Invocation & { directory: string },
    code: unknown,
  ) {
    const { context, project, engine, cache } = build;
    const { roots, products } = shared.getOrInsertComputed(project, () => {
      const home = Deno.env.get("HOME") ?? "";
      return {
        roots: new Roots({ ...home.length > 1 && { home }, ...engine.roots.folders }),
        products: new ProductStore(context.configuration, engine.roots, project.toolchain),
      };
    });
    this.#roots = roots;
    this.#passes = new Passes(context, products, cache?.connection, roots, planned.name, code);
    this.#command = fingerprint(engine.roots.stringify([
      invocation.directory,
      invocation.arguments,
      context.rerun?.extra ?? [],
    ]));
    const marks = join(stateDirectory(context.configuration), "failed-suites");
    this.#failureMark = join(marks, quickFingerprint(planned.name));
    this.#own = ownPaths(context);
  }

  /** Gives nothing if a remembered pass stands. */
  async reasonToRun(): Promise<string | undefined> {
    if (exists(this.#failureMark)) return "its last run failed";
    // One who undoes an edit while watching expects to see the suite run, as after any other.
    if (this.build.context.rerun) {
      const last = latest.get(this.planned.name);
      if (!last) return "it has no pass that stands";
      return last.key === this.#passes.key
        ? await this.#changeSince(last.pass)
        : "its code changed";
    }
    const { passes, hasFailed } = this.#passes.local();
    let reason: string | undefined;
    for (const pass of passes) {
      const change = await this.#changeSince(pass);
      if (!change) return undefined;
      reason ??= change;
    }
    for (const pass of hasFailed ? [] : await this.#passes.ofTeam()) {
      if (await this.#changeSince(pass)) continue;
      this.#passes.keep({ passes: [pass, ...passes], hasFailed });
      return undefined;
    }
    return reason ?? "it has not passed with this code";
  }

  /** `run` throws if the suite fails, and gives `false` for a pass that is not to be relied on. */
  async observe(run: (variables: Variables) => Promise<boolean | void>): Promise<void> {
    const { build, planned, invocation: { directory } } = this;
    const observer = await beginObserving(build, planned.name, directory);
    const since = Date.now();
    latest.delete(planned.name);
    const outcome = await run(observer.variables).then(
      (isSound) => ({ isSound: isSound !== false }),
      (error) => ({ error }),
    );
    const accesses = parseAccesses(observer.end(), (path) => locate(directory, path));
    build.context.signal.throwIfAborted();
    const pass = await this.#passOf(accesses, since);
    if ("error" in outcome || !outcome.isSound) {
      tolerate(() => writeIfChanged(this.#failureMark, ""));
      // Passes with other files may stand. None of those does that this run has contradicted.
      const others = this.#passes.local().passes
        .filter((each) => this.#changedFile(each, new Inputs(build.context.inputs.digests)));
      this.#passes.keep({ passes: others, hasFailed: true });
      if ("error" in outcome) throw outcome.error;
      return;
    }
    if (exists(this.#failureMark)) tolerate(() => remove(this.#failureMark));
    if (!pass) return;
    latest.set(planned.name, { key: this.#passes.key, pass });
    const { passes, hasFailed } = this.#passes.local();
    this.#passes.keep({ passes: [pass, ...passes], hasFailed });
    if (!hasFailed) await this.#passes.share(pass);
  }

  async #changeSince(pass: Pass): Promise<string | undefined> {
    if (pass.command !== this.#command) return "its arguments or watched paths changed";
    const inputs = new Inputs(this.build.context.inputs.digests);
    const file = this.#changedFile(pass, inputs);
    if (file) return `\`${this.build.disk.show(file)}\` changed`;
    if (pass.surroundings !== await this.#surroundings(pass, inputs)) {
      return "a variable, program or file that it may use changed";
    }
    this.#follow(inputs);
    return undefined;
  }

  #changedFile({ readings }: Pass, inputs: Inputs): string | undefined {
    for (const [use, name, value] of readings) {
      const path = locate(this.invocation.directory, name);
      if (valueOf(inputs, use as Access["use"], path, this.#own) !== value) return path;
    }
    return undefined;
  }

  /** Gives nothing if what the suite read is no longer there to be seen. */
  async #passOf(seen: Accesses, since: number): Promise<Pass | undefined> {
    const { context: { configuration, inputs: { digests } }, project } = this.build;
    const inputs = new Inputs(digests);
    // What is in these never changes under its name.
    const fixed = [sharedDirectory(configuration), project.toolchain.info.LibDir!];
    const writtenIn = new Set([...seen.written].map((path) => dirname(path)));
    const readings: Reading[] = [];
    let isSettled = true;
    for (const access of seen.accesses) {
      const path = locate(this.invocation.directory, access.path);
      if (fixed.some((folder) => isInside(folder, path))) continue;
      readings.push([access.use, access.path, valueOf(inputs, access.use, path, this.#own)]);
      if (isAsFound(access, path)) continue;
      isSettled = false;
      // A golden file that a first run has made is followed from now on.
      if (seen.written.has(path)) valueOf(inputs, "read", path, this.#own);
      // Anyone else's write calls for another round.
      else if (access.type !== "d" || !writtenIn.has(path)) inputs.unsettle(path);
    }
    const { startsPrograms, isComplete, written } = seen;
    const variables = seen.variables.filter((name) => !OF_MACHINE.test(name)).sort();
    const facts = { variables, startsPrograms, isGuess: !isComplete };
    const surroundings = await this.#surroundings(facts, inputs, since);
    this.#follow(inputs, written);
    return isSettled ? { command: this.#command, readings, ...facts, surroundings } : undefined;
  }

  async #surroundings(
    { variables, startsPrograms, isGuess }: Pick<Pass, "variables" | "startsPrograms" | "isGuess">,
    inputs: Inputs,
    since?: number,
  ): Promise<string> {
    const { build, planned, invocation: { variables: own = {}, arguments: words } } = this;
    const chosen = Object.keys({ ...Deno.env.toObject(), ...own })
      .filter((name) => OF_FRAMEWORKS.test(name)).sort();
    const names = [...variables, ...chosen, ...startsPrograms ? ["PATH"] : []];
    return fingerprint(this.#roots.stringify([
      names.map((name) => [name, name in own ? own[name] : Deno.env.get(name)]),
      (startsPrograms || isGuess) && await programsState(build, planned, isGuess),
      isGuess && guessedState(build, planned, words, inputs, since),
    ]));
  }

  #follow({ observations }: Inputs, written: ReadonlySet<string> = new Set()): void {
    const { rerun, configuration: { projectRoot } } = this.build.context;
    rerun?.follow(
      observations.filter((seen) =>
        "path" in seen && !this.#own.some((own) => isInside(own, seen.path)) &&
        (!OF_SYSTEM.test(seen.path) || isInside(projectRoot, seen.path))
      ),
      written,
    );
  }
}
