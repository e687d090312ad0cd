/** A disk, a clock and a compiler in memory, and a project of modules and one program on them. */

import { perform } from "../../src/engine/engine.ts";
import { Log } from "../../src/engine/log.ts";
import { Roots } from "../../src/engine/roots.ts";
import { Scheduler } from "../../src/engine/scheduler.ts";
import { reachable } from "../../src/platform/collections.ts";

/** Thrown by every write once the process counts as dead. */
export class Killed extends Error {}

export class FakeDisk {
  files = new Map();
  time = 1000;
  /** How many more writes the process lives for. */
  writesLeft = Infinity;
  unsettled = [];
  #seen = new Map();

  /** A new build has seen nothing, and comes a while after the last save. */
  begin() {
    this.#seen.clear();
    this.unsettled = [];
    this.time += 100;
  }

  save(path, text) {
    this.files.set(path, { text, time: ++this.time });
  }

  sight(path) {
    const now = {
      digest: this.readText(path) ?? "absent",
      stamp: this.status(path)?.stamp ?? "absent",
    };
    return this.isOutput(path) ? now : this.#seen.getOrInsert(path, now);
  }

  status(path) {
    const file = this.files.get(path);
    if (!file) {
      return this.walk(path).length > 0 ? { isDirectory: true, stamp: "folder" } : undefined;
    }
    const { text, time } = file;
    return { stamp: `${time}`, size: text.length, modifiedAt: time, changedAt: time };
  }

  isOutput = (path) => path.startsWith("/p/out/");
  unsettle = (path) => this.unsettled.push(path);
  show = (path) => path.slice("/p/".length);
  now = () => this.time;
  readText = (path) => this.files.get(path)?.text;
  walk = (folder) =>
    [...this.files.keys()].filter((path) => path.startsWith(`${folder}/`))
      .map((path) => path.slice(folder.length + 1));

  remove(path) {
    if (this.writesLeft-- <= 0) throw new Killed();
    this.files.delete(path);
  }

  replaceText(path, text) {
    if (this.writesLeft-- <= 0) throw new Killed();
    this.save(path, text);
  }

  /** The write that a kill interrupts leaves half of its text. */
  appendText(path, text) {
    const left = this.writesLeft--;
    const written = left > 0 ? text : text.slice(0, text.length / 2);
    if (left >= 0) this.save(path, (this.readText(path) ?? "") + written);
    if (left <= 0) throw new Killed();
  }
}

export const sourceOf = (name) => `/p/${name}.src`;
export const objectOf = (name) => `/p/out/${name}.o`;

/**
 * A source is words. `use:B` imports a module, `run:B` also copies its code as a splice would,
 * `read:f` includes a file, `+x` is part of the interface, `warn` warns and `bad` does not compile.
 */
const wordsOf = (text, verb) =>
  text.split(" ").filter((word) => word.startsWith(verb)).map((word) => word.slice(verb.length));

/** As GHC does, it keeps an object unless an imported interface has changed, whatever the source. */
class FakeCompiler {
  /** Called before each module is compiled, and after its source has been read. */
  onModule = () => {};
  ran = [];

  constructor(disk) {
    this.disk = disk;
  }

  // deno-lint-ignore require-await
  async run([{ program, arguments: words }], job) {
    const { disk } = this;
    if (program === "compile") return words.forEach((name) => this.#compile(name, job));
    this.ran.push("link");
    disk.remove("/p/out/program");
    disk.appendText("/p/out/program", words.map((name) => this.#object(name).code).join(" "));
  }

  read({ path }) {
    const { inputs, needs, summary } = JSON.parse(this.disk.readText(path));
    return Promise.resolve({ inputs, needs, summary });
  }

  #object(name) {
    return JSON.parse(this.disk.readText(objectOf(name)) ?? "null");
  }

  #compile(name, job) {
    const { disk } = this;
    const text = disk.readText(sourceOf(name));
    const needs = [...wordsOf(text, "use:"), ...wordsOf(text, "run:")];
    for (const each of needs) this.#compile(each, job);
    const seen = needs.map((each) => this.#object(each).summary).join();
    if (this.#object(name)?.seen === seen) return;

    this.ran.push(name);
    job.begun.add(name);
    const inputs = wordsOf(text, "read:").map((file) => `/p/${file}`);
    const spliced = wordsOf(text, "run:").map((each) => this.#object(each).code);
    const code = `(${[job.action.values.options, text, seen, spliced, inputs.map(disk.readText)]})`;
    this.onModule(name);
    job.signal.throwIfAborted();
    if (text.includes("bad")) throw new Error(`${name} does not compile`);
    if (text.includes("warn")) {
      const diagnostic = { severity: "warning", file: sourceOf(name), text };
      job.diagnostics.push(diagnostic);
      job.emit({ kind: "diagnostic", diagnostic, remembered: false });
    }
    const summary = `${wordsOf(text, "+")}`;
    disk.remove(objectOf(name));
    disk.appendText(objectOf(name), JSON.stringify({ code, seen, summary, needs, inputs }));
  }
}

export class World {
  disk = new FakeDisk();
  compiler = new FakeCompiler(this.disk);
  options = "-O0";
  events = [];

  /** `listed` are the modules that the rules know of. Others are found by compiling. */
  constructor(files, listed) {
    this.listed = listed;
    this.save(files);
  }

  save(files) {
    for (const [name, text] of Object.entries(files)) {
      this.disk.save(/^[A-Z]$/.test(name) ? sourceOf(name) : `/p/${name}`, text);
    }
  }

  get program() {
    return this.disk.readText("/p/out/program");
  }

  get reasons() {
    return this.events.flatMap(({ reason }) => reason ?? []);
  }

  get warnings() {
    return this.events.flatMap(({ diagnostic }) => diagnostic?.text ?? []).sort();
  }

  /** As a new process would. Gives what ran. */
  async build(overrides = {}) {
    const { disk, compiler } = this;
    disk.begin();
    [this.events, compiler.ran] = [[], []];
    const roots = new Roots({ project: "/p" });
    const engine = {
      disk,
      roots,
      log: new Log("/p/out/log", roots, disk).open(),
      executor: compiler,
      scheduler: new Scheduler(1),
      emit: (event) => this.events.push(event),
      signal: new AbortController().signal,
      keep() {},
      priority: 0,
      ...overrides,
    };
    const part = (name) => ({
      name,
      stem: name,
      sources: [sourceOf(name)],
      inputs: [sourceOf(name)],
      outputs: [objectOf(name)],
      lastOutputs: [objectOf(name)],
      trace: { path: objectOf(name) },
    });
    const action = (program, words, more) => ({
      id: `/p/out/${program}`,
      step: { subject: "app", action: program },
      isBrief: true,
      operations: [{ kind: "run", program, arguments: words, directory: "/p" }],
      inputs: [],
      outputs: [],
      ...more,
    });
    const batch = {
      parts: this.listed.map(part),
      triggers: {},
      directory: "/p/out",
      pattern: "^(.*)\\.o$",
    };
    const values = { options: this.options };
    // A splice depends on all that went into the modules that it reaches.
    const spliced = (entries) => (name) => {
      const run = wordsOf(disk.sight(sourceOf(name)).digest, "run:");
      const reached = [...reachable(run, (each) => entries.get(each)?.needs ?? [])].sort();
      return {
        "the code that it runs": JSON.stringify(reached.map((it) => entries.get(it)?.inputs)),
      };
    };
    const compile = action("compile", this.listed, { values, batch });
    const { parts } = await perform(engine, compile, { findPart: part, values: spliced });
    const names = [...parts.keys()].sort();
    const link = { inputs: names.map(objectOf), outputs: ["/p/out/program"] };
    await perform(engine, action("link", names, link));
    return compiler.ran;
  }

  /** The same sources and options, with nothing built. */
  cleanCopy() {
    const copy = new World({}, this.listed);
    copy.options = this.options;
    for (const [path, { text }] of this.disk.files) {
      if (!this.disk.isOutput(path)) copy.disk.save(path, text);
    }
    return copy;
  }
}
