/**
 * The warm checker: stands in for `build` in a watch loop, and fails a round early when it can.
 *
 * A round starts with a reload in GHCi. If that takes long, the build starts beside it, and is
 * cancelled if GHCi finds an error first. Sessions are started only between rounds.
 *
 * While resident compilers take the saves, the build is as quick, and the checker has no sessions.
 */

import type { Builder } from "../../driver/builder.ts";
import type { Execution } from "../../driver/execute.ts";
import type { BuildResult } from "../../driver/result.ts";
import type { View } from "../../engine/graph.ts";
import { within } from "../../platform/async/within.ts";
import { CairnError, describeCause } from "../../platform/error.ts";
import { hasChanged } from "../../platform/files/inputs.ts";
import { listNames } from "../../platform/text/wording.ts";
import type { Context } from "../../project/context.ts";
import type { BuildRequest } from "../../project/plan/request.ts";
import { type BuildEvent, type Emit, keepForReplay } from "../../report/events.ts";
import { ResidentPool } from "./resident_pool.ts";
import { type EarlyFailure, findErrors } from "./find_errors.ts";
import { LastBuild } from "./last_build.ts";
import { SessionPool } from "./session_pool.ts";

/** The most that the checker adds to a good round. Planning would keep GHCi's answer waiting. */
const HEAD_START_MS = 150;
/** Lets the round's verdict and its hooks go first. */
const REST_MS = 30;

export class Checker implements AsyncDisposable {
  readonly #pool = new SessionPool();
  readonly #compilers = new ResidentPool();
  #last?: LastBuild;
  #tasks?: Execution["tasks"];
  /** Aborted when the rest between two rounds is over. */
  #rest = new AbortController();

  constructor(private readonly builder: Builder, private readonly view: () => View) {}

  readonly build = async (context: Context, request: BuildRequest): Promise<BuildResult> => {
    this.#rest.abort();
    const isOn = context.configuration.get("cairn.warm-check") && Deno.build.os !== "windows";
    if (!isOn || request.dryRun) {
      this.#last = this.#tasks = undefined;
      await this[Symbol.asyncDispose]();
      return await this.builder.build(context, request);
    }
    this.#pool.setPaused(true);
    const round = new AbortController();
    try {
      return await this.#race(context, request, round.signal);
    } finally {
      round.abort();
      this.#pool.setPaused(false);
      this.#refreshSoon(context);
    }
  };

  async [Symbol.asyncDispose](): Promise<void> {
    this.#rest.abort();
    await Promise.all([this.#pool.close(), this.#compilers.close()]);
  }

  async #race(
    context: Context,
    request: BuildRequest,
    round: AbortSignal,
  ): Promise<BuildResult> {
    const unlikely = Promise.withResolvers<undefined>();
    const searching = this.#findErrors(context, round, () => unlikely.resolve(undefined));
    let failure = await within(HEAD_START_MS, Promise.race([searching, unlikely.promise]));
    context.signal.throwIfAborted();
    if (failure) takeInputs(context, failure);
    else {
      const overtaken = new AbortController();
      searching.then((late) => {
        if (!late || round.aborted || !stillHolds(context, late)) return;
        // At once, since a build that is being cancelled may yet read a newer file.
        takeInputs(context, failure = late);
        overtaken.abort();
      });
      try {
        const signal = AbortSignal.any([context.signal, overtaken.signal]);
        return await this.#buildAndLearn({ ...context, signal }, request);
      } catch (error) {
        if (!failure || error !== overtaken.signal.reason) throw error;
      }
    }
    failure.events.forEach(context.emit);
    throw new CairnError(
      "S-7011",
      `Cannot compile \`${failure.subject}\`: the warm checker found errors`,
    );
  }

  /** Whatever goes wrong in here, the build still answers. */
  async #findErrors(
    { inputs, emit }: Context,
    signal: AbortSignal,
    onUnlikely: () => void,
  ): Promise<EarlyFailure | undefined> {
    const [last, { sessions }] = [this.#last, this.#pool];
    if (!last) return undefined;
    const outcome = await findErrors({
      last,
      sessions,
      digests: inputs.digests,
      current: this.view(),
      signal,
      onUnlikely,
    })
      .catch((error) => `the checker failed: ${describeCause(error)}`);
    if (typeof outcome !== "string") return outcome;
    if (!signal.aborted) explain(emit, `The build answers, because ${outcome}.`);
    return undefined;
  }

  async #buildAndLearn(context: Context, request: BuildRequest): Promise<BuildResult> {
    const { inputs, signal } = context;
    const replay: BuildEvent[] = [];
    const started = new Set<string>();
    const emit = keepForReplay(replay, (event) => {
      if (event.kind === "step-started" && event.step.action === "compile") {
        started.add(event.step.subject);
      }
      context.emit(event);
    });
    let learnt: LastBuild | undefined;
    try {
      const rerun = { ...context.rerun!, wrap: this.#compilers.forRound(context) };
      return await this.builder.build({ ...context, emit, rerun }, request, (execution) => {
        this.#tasks = execution.tasks;
        if (this.#compilers.takeSaves) this.#last = undefined;
        else learnt = new LastBuild(execution, started, replay);
      });
    } finally {
      // What an earlier build knew stays true of the inputs that it read.
      if (learnt && !signal.aborted) {
        learnt.seal(inputs.observations);
        this.#last = learnt;
      }
    }
  }

  #refreshSoon({ configuration, inputs: { digests }, emit }: Context): void {
    const [last, tasks] = [this.#last, this.#tasks];
    if (!tasks) return;
    const { signal } = this.#rest = new AbortController();
    const refresh = async () => {
      const limit = configuration.get("cairn.checker-memory");
      if (!last) await this.#pool.close();
      const compiled = await this.#compilers.refresh(tasks, limit, signal);
      const megabytes = limit - this.#compilers.megabytes;
      const groups = last ? await this.#pool.refresh({ last, megabytes, digests, signal }) : [];
      return [...new Set([...compiled, ...groups.map(({ name }) => name)])];
    };
    const timer = setTimeout(async () => {
      const outcome = await refresh().then(
        (names) => listNames(names.sort()) || "nothing",
        (error) => `not everything: ${describeCause(error)}`,
      );
      if (!signal.aborted) explain(emit, `Kept warm: ${outcome}.`);
    }, REST_MS);
    signal.addEventListener("abort", () => clearTimeout(timer));
  }
}

/** The build may have read a later save, which would then pass for what GHCi has judged. */
function stillHolds({ inputs, emit }: Context, { observations }: EarlyFailure): boolean {
  const isOutdated = observations.some((seen) => hasChanged(seen, inputs.digests));
  if (isOutdated) explain(emit, "The build answers, because a file changed while GHCi worked.");
  return !isOutdated;
}

function takeInputs({ inputs }: Context, { observations }: EarlyFailure): void {
  for (const observation of observations) inputs.add(observation);
}

function explain(emit: Emit, text: string): void {
  emit({ kind: "message", level: "explain", text });
}
