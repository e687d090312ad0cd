/**
 * One GHCi that writes one component's real objects. It does so only when the engine runs that
 * component's action, and so under the project's lock and with the log's knowledge.
 *
 * GHCi is trusted to notice one thing: that a module's own source has other content. After any
 * other change to the component it forgets the modules, and after one around it, it is replaced.
 */

import type { Batch, Resident } from "../../engine/action.ts";
import { type Digests, stampOf } from "../../platform/files/digests.ts";
import { makeTemporaryDirectory, stat, walk } from "../../platform/files/files.ts";
import { join, relative } from "../../platform/files/path.ts";
import { fingerprint } from "../../platform/hash.ts";
import { toolMark } from "../../platform/process/orphans.ts";
import { Ghci } from "./ghci.ts";

/** Parallel collection only spins on busy cores, and an idle one would still be at it at a save. */
const RUNTIME = ["+RTS", "-A16m", "-n2m", "-qg", "-I0", "-RTS"];
/** All that GHCi prints as it starts when it has no objection. */
const GREETING = /^GHCi, version .*|ghci> |^Warning: -debug, -threaded and -ticky .*/gm;
/** What GHCi says after each command that loads. */
const SUMMARY = /^(Ok|Failed), .*\bmodules?\b.*\.$/;

/** What GHCi saw of the component, at the end of a load. */
interface Sight {
  /** Of the commands that load it, and of its modules' files. */
  readonly layout: string;
  /** Digests of the sources, and stamps of the outputs. */
  readonly sources: ReadonlyMap<string, string>;
  readonly outputs: ReadonlyMap<string, string>;
}

export interface Round {
  readonly digests: Digests;
  /** The files that it is for. */
  readonly saved: ReadonlySet<string>;
}

export class ResidentCompiler {
  /** Whether it started without an objection that `ghc --make` might share, or might not have. */
  readonly started: Promise<boolean>;
  /** Set if a splice has run a module that was just edited, and so will probably be edited again. */
  isSpent = false;
  megabytes = 0;
  /** What it took after its first compilation. */
  firstMegabytes?: number;
  readonly #ghci: Ghci;
  readonly #identity: string;
  readonly #imports = new Set<string>();
  /** The stamps of the objects that splices have run. GHCi never unloads them. */
  readonly #loaded = new Map<string, string>();
  #sight?: Sight;
  #hasCompiled = false;
  #idle: Promise<unknown>;

  constructor(resident: Resident, threads: number) {
    const { command } = resident;
    this.#identity = identify(resident);
    const scratch = makeTemporaryDirectory("compile");
    const words = [...RUNTIME, `-j${threads}`, "-tmpdir", scratch, ...command.arguments];
    const variables = { ...command.variables, ...toolMark() };
    this.#ghci = new Ghci({ ...command, arguments: words, variables }, scratch);
    this.#idle = this.started = this.#ghci.run([])
      .then((text) => text?.replace(GREETING, "").trim() === "");
  }

  /** Whether it would give what a new GHC would. */
  fits(resident: Resident): boolean {
    return this.#ghci.isAlive && identify(resident) === this.#identity &&
      this.#imports.isSubsetOf(new Set(resident.imports)) && this.#codeStands();
  }

  /** Resolves once `fits` knows all that the last compilation did. */
  get idle(): Promise<unknown> {
    return this.#idle;
  }

  /** Gives whether it succeeded, or nothing if what it printed and wrote cannot be trusted. */
  async compile(
    resident: Resident,
    batch: Batch,
    { digests, saved }: Round,
    onLine: (line: string) => void,
  ): Promise<boolean | undefined> {
    const files = batch.parts.map(({ inputs }) => inputs[0]!);
    const look = () => files.map((file) => digests.sight(file));
    const before = look();
    const sources = new Map(files.map((file, index) => [file, before[index]!.digest]));
    const layout = fingerprint([resident.load, files]);
    const mayReload = this.#mayReload(batch, { layout, sources, outputs: stampsIn(batch) });
    for (const name of resident.imports) this.#imports.add(name);
    this.#sight = undefined;
    this.#hasCompiled = true;

    let verdict: string | undefined;
    const answer = await this.#ghci.run(mayReload ? [":reload"] : resident.load, (line) => {
      const summary = SUMMARY.exec(line);
      if (line) verdict = summary?.[1];
      if (!summary) onLine(line);
    });
    const [succeeded, outputs] = [verdict === "Ok", stampsIn(batch)];
    // `:add` leaves out a module that it cannot find, and calls that a success.
    const isWhole = batch.parts.every((part) => part.outputs.every((path) => outputs.has(path)));
    const isAnswer = answer !== undefined && (succeeded ? isWhole : verdict === "Failed");
    if (!isAnswer || !this.#codeStands()) return void await this.close();
    // GHC takes a file's hash and its text at two moments. A module that failed has no outputs whose
    // removal would show that a header has changed.
    const isSure = (succeeded || !resident.preprocesses) &&
      look().every(({ digest, stamp }, at) =>
        digest === before[at]!.digest && stamp === before[at]!.stamp
      );
    if (isSure) this.#sight = { layout, sources, outputs };
    this.#idle = this.#noteLoaded(resident, outputs).then(() => {
      const written = batch.parts.filter(({ inputs }) => saved.has(inputs[0]!));
      this.isSpent = written.some((part) => part.outputs.some((it) => this.#loaded.has(it)));
    });
    return succeeded;
  }

  async measure(): Promise<void> {
    this.megabytes = await this.#ghci.megabytes();
    if (this.#hasCompiled) this.firstMegabytes ??= this.megabytes;
  }

  close(): Promise<void> {
    return this.#ghci.close();
  }

  /** Only if the outputs are as GHCi left them, apart from those that an edit has done away with. */
  #mayReload({ parts }: Batch, now: Sight): boolean {
    const before = this.#sight;
    if (before?.layout !== now.layout) return false;
    const edited = parts.filter(({ inputs: [file] }) =>
      before.sources.get(file!) !== now.sources.get(file!)
    );
    const gone = new Set(edited.flatMap((it) => [...it.outputs, ...it.optionalOutputs ?? []]));
    return [...before.outputs.keys(), ...now.outputs.keys()].every((path) =>
      now.outputs.get(path) === (gone.has(path) ? undefined : before.outputs.get(path))
    );
  }

  async #noteLoaded({ command }: Resident, outputs: Sight["outputs"]): Promise<void> {
    const text = await this.#ghci.run([":show linker"]);
    if (!text?.includes("Objs:")) return await this.close();
    for (const [path, stamp] of outputs) {
      if (text.includes(relative(command.directory, path)) || text.includes(path)) {
        this.#loaded.set(path, stamp);
      }
    }
  }

  #codeStands(): boolean {
    return this.#loaded.entries().every(([path, stamp]) => stampOf(stat(path)) === stamp);
  }
}

/** All that GHCi reads once and for all. A folder that has been replaced has another number. */
function identify({ command, surroundings, libraries }: Resident): string {
  const stamps = libraries.map((path) => stampOf(stat(path)));
  return fingerprint([command, surroundings, stamps, stat(command.directory)?.ino]);
}

function stampsIn({ directory }: Batch): Map<string, string> {
  const paths = walk(directory).map((name) => join(directory, name));
  return new Map(paths.map((path) => [path, stampOf(stat(path))]));
}
