/**
 * Sends what it can to a server of the Remote Execution API, and runs the rest on this machine.
 *
 * Only a success is ever taken from a worker. Whatever goes wrong there, the action runs here, so
 * every error that a user sees is one that this machine gave.
 */

import type { Action, Operation, Portable, Trace } from "../../../engine/action.ts";
import type { Disk } from "../../../engine/disk.ts";
import type { Discovery, Executor, Job } from "../../../engine/executor.ts";
import type { Roots } from "../../../engine/roots.ts";
import { Scheduler } from "../../../engine/scheduler.ts";
import { describeCause } from "../../../platform/error.ts";
import { isInside } from "../../../platform/files/path.ts";
import { type CacheUse, Client, type Outcome } from "../../../platform/remote_api/client.ts";
import { Connection, hasStatus, ServerFailure } from "../../../platform/remote_api/connection.ts";
import { countOf } from "../../../platform/text/wording.ts";
import type { Context } from "../../../project/context.ts";
import type { Toolchain } from "../../../project/toolchain/toolchain.ts";
import { type LocalExecutor, reportRun } from "../local.ts";
import { readTrace } from "../traces.ts";
import { Layout, NotPortable } from "./layout.ts";
import { probe, type Worker } from "./probe.ts";
import { type Request, Requests } from "./request.ts";
import { type Outputs, Results, writeOutputs } from "./result.ts";

interface Surroundings {
  readonly context: Context;
  readonly toolchain: Toolchain;
  readonly roots: Roots;
  readonly disk: Pick<Disk, "isOutput">;
  readonly local: LocalExecutor;
  /** Of this machine's cores. */
  readonly scheduler: Scheduler;
}

interface Session {
  readonly client: Client;
  readonly worker: Worker;
  readonly results: Results;
}

interface Delivery {
  readonly request: Request;
  readonly outcome: Outcome;
  readonly outputs: Outputs;
}

/** A worker may first have to be started, and to fetch its image. */
const PROBE_TIMEOUTS = 4;

export class RemoteExecutor implements Executor {
  readonly #layout: Layout;
  readonly #requests: Requests;
  readonly #queue: Scheduler;
  /** Aborted once the server is given up, or the build has no more use for it. */
  readonly #stop = new AbortController();
  #connection?: Connection;
  #session?: Promise<Session>;
  /** The outputs that came from a worker, as files or folders. Their traces have its paths. */
  readonly #delivered = new Set<string>();
  readonly #counts = { executed: 0, cached: 0 };
  /** Why each action ran here that a user would expect to be sent. */
  readonly #notSent: string[] = [];

  constructor(private readonly url: string, private readonly surroundings: Surroundings) {
    const { context: { configuration }, toolchain, roots, disk } = surroundings;
    this.#layout = new Layout(roots);
    this.#queue = new Scheduler(configuration.get("cairn.remote.jobs"));
    this.#requests = new Requests(toolchain, this.#layout, disk, {
      path: configuration.get("cairn.remote.path"),
      threads: configuration.get("cairn.remote.threads"),
    });
  }

  queueFor({ portable }: Action): Scheduler | undefined {
    return typeof portable === "object" ? this.#queue : undefined;
  }

  async run(operations: readonly Operation[], job: Job): Promise<void> {
    const { local, scheduler } = this.surroundings;
    const { portable, batch, trace, threads } = job.action;
    const traced = batch?.directory ?? trace?.path ?? "";
    this.#delivered.delete(traced);
    if (typeof portable !== "object") {
      const isSetup = operations.some((each) => each.kind === "run" && each.tuning === "setup");
      if (portable || isSetup) this.#keepHere(job, portable ?? "it needs its Setup program");
      return await local.run(operations, job);
    }
    let obstacle: string;
    try {
      const delivery = await this.#send(portable, job);
      this.#delivered.add(traced);
      return await this.#accept(delivery, job);
    } catch (error) {
      job.signal.throwIfAborted();
      if (this.#delivered.has(traced)) throw error;
      if (!(error instanceof NotPortable)) this.#giveUp(error);
      obstacle = describeCause(error);
    }
    using slot = await scheduler.acquire(job.priority ?? 0, threads);
    job.signal.throwIfAborted();
    job.width = slot.width;
    await local.run(operations, job);
    // If it fails here too, the fault is the code's, and needs no warning.
    if (!this.#stop.signal.aborted) this.#keepHere(job, obstacle);
  }

  async read(trace: Trace): Promise<Discovery> {
    const { toolchain, disk, local } = this.surroundings;
    const isDelivered = this.#delivered.values().some((path) => isInside(path, trace.path));
    if (!isDelivered) return await local.read(trace);
    return await readTrace(toolchain, disk, trace, (await this.#session!).results.locate);
  }

  /** Closes the connection, and sums up. */
  finish(): void {
    const { emit, signal } = this.surroundings.context;
    const hasWarned = this.#stop.signal.aborted;
    this.#stop.abort();
    this.#connection?.close();
    if (signal.aborted) return;
    const [first, ...others] = this.#notSent;
    if (first && !hasWarned) {
      const more = `So did ${countOf(others.length, "other action")}, which \`--explain\` lists.`;
      emit({ kind: "message", level: "warning", text: first, hint: others[0] && more });
    }
    const { executed, cached } = this.#counts;
    const text = `Remote: ${executed} executed, ${cached} from the server's cache`;
    if (executed + cached > 0) emit({ kind: "message", level: "info", text });
  }

  async #send(portable: Portable, job: Job): Promise<Delivery> {
    const { configuration } = this.surroundings.context;
    const signal = AbortSignal.any([job.signal, this.#stop.signal]);
    signal.throwIfAborted();
    if (configuration.get("with-gcc")) throw new NotPortable("`with-gcc` is set");
    const request = this.#requests.of(portable, job);
    const { client, worker, results } = await (this.#session ??= this.#open(signal));
    const lacking = portable.requires.find((each) => !worker.offers.has(each));
    if (lacking) throw new NotPortable(`the worker lacks ${lacking}`);

    const attempt = async (cacheUse: CacheUse): Promise<Delivery> => {
      const outcome = await client.run(request, cacheUse, signal);
      if (outcome.exitCode !== 0) {
        job.emit({ kind: "message", level: "debug", text: outcome.stderr });
        throw new NotPortable(`it failed on the worker, with exit code ${outcome.exitCode}`);
      }
      try {
        const outputs = await results.fetch(job.action, request, outcome, signal);
        return { request, outcome, outputs };
      } catch (error) {
        // Its files may have been dropped, or the worker that made it mended.
        if (outcome.isCached && cacheUse === "use") return await attempt("renew");
        throw error;
      }
    };
    const isForced = configuration.get("build.force-dirty") || !configuration.get("cairn.reuse");
    return await attempt(isForced ? "renew" : "use");
  }

  async #accept({ request: { command }, outcome, outputs }: Delivery, job: Job): Promise<void> {
    writeOutputs(job.action, outputs);
    this.#counts[outcome.isCached ? "cached" : "executed"]++;
    // A message may be about a header of a dependency.
    const store = this.surroundings.roots.folders.store!;
    const there = `${this.#layout.from(command.directory, store)}/`;
    const mended = (text: string) =>
      isInside(store, command.directory) ? text : text.replaceAll(there, () => `${store}/`);
    await reportRun(command, job, (onLine) => {
      for (const stream of ["stdout", "stderr"] as const) {
        for (const line of mended(outcome[stream]).split("\n")) onLine(line, stream);
      }
      return Promise.resolve({ code: 0 });
    });
  }

  async #open(signal: AbortSignal): Promise<Session> {
    const { context: { configuration }, toolchain } = this.surroundings;
    const timeoutMs = 1000 * configuration.get("cairn.remote.timeout");
    const instance = configuration.get("cairn.remote.instance") ?? "";
    this.#connection = new Connection({ url: this.url, instance, token: token(), timeoutMs });
    const properties = configuration.get("cairn.remote.platform");
    const client = await Client.open(this.#connection, properties, signal);
    // A server may keep an action waiting for ever if no worker fits its platform.
    const patience = PROBE_TIMEOUTS * timeoutMs;
    const late = new ServerFailure(`no worker answered within ${patience / 1000} s`);
    const timer = setTimeout(() => this.#giveUp(late), patience);
    const worker = await probe(client, toolchain, configuration.get("cairn.remote.path"), signal)
      .finally(() => clearTimeout(timer));
    return {
      client,
      worker,
      results: new Results(toolchain, this.#layout, worker, client.storage),
    };
  }

  #keepHere({ action: { step } }: Job, cause: string): void {
    const text = `\`${step?.subject}\` was compiled on this machine, since ${cause}.`;
    this.#notSent.push(text);
    this.surroundings.context.emit({ kind: "message", level: "explain", text });
  }

  #giveUp(error: unknown): void {
    if (this.#stop.signal.aborted) return;
    this.#stop.abort(error);
    const isDenied = hasStatus(error, "unauthenticated", "permission denied");
    this.surroundings.context.emit({
      kind: "message",
      level: "warning",
      text: `Cannot compile on \`${this.url}\`: ${describeCause(error)}. The build goes on here.`,
      hint: isDenied ? `${token() ? "Check" : "Set"} \`CAIRN_REMOTE_TOKEN\`.` : undefined,
    });
  }
}

/** It shapes no result, so it stays out of `Inputs` and the configuration, which are saved. */
function token(): string | undefined {
  return Deno.env.get("CAIRN_REMOTE_TOKEN")?.trim() || undefined;
}
