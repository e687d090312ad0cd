/** Carries out actions on this machine, and turns what their tools print into events. */

import type { Action, Command, Operation, Trace } from "../../engine/action.ts";
import type { Disk } from "../../engine/disk.ts";
import type { Discovery, Executor, Job } from "../../engine/executor.ts";
import { OutputParser } from "../../haskell/ghc/diagnostics.ts";
import {
  copyAtomically,
  makeDirectory,
  move,
  readBytes,
  remove,
  stat,
  walk,
  writeAtomically,
  writeIfChanged,
} from "../../platform/files/files.ts";
import { basename, dirname, join } from "../../platform/files/path.ts";
import type { Stream } from "../../platform/process/own_output.ts";
import { responseFile, showInvocation } from "../../platform/process/process.ts";
import { run } from "../../platform/process/tool.ts";
import type { Toolchain } from "../../project/toolchain/toolchain.ts";
import type { Diagnostic } from "../../report/events.ts";
import { fitCommandLine } from "../../rules/component/platform_rules.ts";
import { ToolError } from "../../rules/tool_error.ts";
import type { Call } from "./link/call.ts";
import type { Links, StateFolders } from "./link/link.ts";
import { readTrace } from "./traces.ts";
import { tune } from "./tuning.ts";

export class LocalExecutor implements Executor {
  #links?: Links;

  constructor(
    private readonly toolchain: Toolchain,
    private readonly disk: Pick<Disk, "isOutput">,
    private readonly folders?: StateFolders,
  ) {}

  async run(operations: readonly Operation[], job: Job): Promise<void> {
    const { outputs, isAtomic, batch } = job.action;
    for (const output of outputs) {
      if (!isAtomic) remove(output);
      // A batch's tool makes its own folders.
      if (!batch) makeDirectory(dirname(output));
    }
    for (const operation of operations) {
      if (operation.kind === "run") await this.#command(operation, job);
      else await changeFiles(operation);
    }
  }

  /** For scratch work that nothing is to remember. */
  runOnce(action: Action): Promise<void> {
    const { signal } = new AbortController();
    const job = { action, width: 1, size: 0, signal, emit() {}, diagnostics: [] };
    return this.run(action.operations, { ...job, begun: new Set() });
  }

  read(trace: Trace): Promise<Discovery> {
    return readTrace(this.toolchain, this.disk, trace);
  }

  async #command(command: Command, job: Job): Promise<void> {
    const { action: { id, environment }, emit, signal } = job;
    const start = (call: Call, onLine?: (line: string, stream: Stream) => void) => {
      const variables = { ...environment, ...command.variables, ...call.variables };
      const invocation = { ...command, ...call, variables };
      emit({ kind: "message", level: "debug", text: showInvocation(invocation) });
      const fitted = fitCommandLine(this.toolchain, invocation, (saved) => {
        writeAtomically(`${id}.arguments`, responseFile(saved));
        return `${id}.arguments`;
      });
      return run({ ...invocation, arguments: fitted }, { signal, onLine });
    };
    const report = async (call: Call) => {
      let isSilent = true;
      await reportRun(command, job, (onLine) =>
        start(call, (line, stream) => {
          isSilent = false;
          onLine(line, stream);
        }));
      return isSilent;
    };
    const { words, shortcut } = tune(command, job);
    if (command.tuning?.endsWith("-link") && this.toolchain.platform.os === "linux") {
      const { Links } = await import("./link/link.ts");
      this.#links ??= new Links(this.toolchain, this.folders);
      return await this.#links.link(command, words, job, { run: start, report });
    }
    if (shortcut) {
      const { code, stderr } = await start({ ...command, arguments: shortcut });
      if (code === 0 && stderr.trim() === "") return;
      job.action.outputs.forEach(remove);
    }
    await report({ ...command, arguments: words });
  }
}

/** Turns what a tool prints into events. Its exit code decides whether it succeeded, never its words. */
export async function reportRun(
  command: Command,
  job: Job,
  start: (onLine: (line: string, stream: Stream) => void) => Promise<{ code: number }>,
): Promise<void> {
  const { action: { id, step, product }, emit, diagnostics } = job;
  const report = (diagnostic: Diagnostic) => {
    diagnostics.push(diagnostic);
    if (step) emit({ kind: "diagnostic", subject: step.subject, diagnostic, remembered: false });
  };
  const others: string[] = [];
  const parser = new OutputParser(command.directory, {
    diagnostic: report,
    progress: (done, total, item, isBoot, file) => {
      if (!isBoot) job.begun.add(item);
      if (step) emit({ kind: "step-progress", step, done, total, item, file });
    },
    other: (line) => others.push(line),
  });
  const { code } = await start((...line) => parser.line(...line)).finally(() => parser.end());

  const text = others.join("\n").trim();
  const tool = basename(command.program);
  const messages = [...diagnostics.map((each) => each.text), text].join("\n");
  const crash = code === 0
    ? undefined
    : (await import("../../haskell/ghc/crash.ts")).crashOf(tool, code, messages);
  const exit = crash?.cause ?? `\`${tool}\` exited with code ${code}`;
  const errors = () => diagnostics.filter(({ severity }) => severity === "error");
  if (code !== 0 && errors().length === 0) report({ severity: "error", text: text || exit });
  else if (text && (command.isChatty || !step)) emit({ kind: "message", level: "debug", text });
  else if (text) {
    emit({ kind: "output", subject: step!.subject, stream: "stderr", text: `${text}\n` });
  }
  if (code === 0) return;
  job.hasCrashed = crash !== undefined;
  const message = step
    ? `Cannot ${step.action} \`${step.subject}\`: ${exit}`
    : `Cannot write ${product} \`${id}\`: ${exit}\n${messages}`.trimEnd();
  throw new ToolError(crash ? "C-3400" : "S-7011", message, errors(), crash?.hint);
}

async function changeFiles(operation: Exclude<Operation, Command>): Promise<void> {
  const { path } = operation;
  switch (operation.kind) {
    case "write":
      return void writeIfChanged(path, operation.text);
    case "remove":
      return remove(path);
    case "make-directory":
      return makeDirectory(path);
    case "move":
      return move(operation.from, path);
    case "copy": {
      const names = stat(operation.from)?.isDirectory ? walk(operation.from) : [""];
      return names.forEach((name) => copyAtomically(join(operation.from, name), join(path, name)));
    }
    case "prune":
      return walk(path).filter((name) => !operation.keep.some((start) => name.startsWith(start)))
        .forEach((name) => remove(join(path, name)));
    case "bind":
      return (await import("./binding.ts")).bind(operation);
    case "pack": {
      const { packTarball } = await import("../../platform/archives/tarball.ts");
      const files = walk(operation.from).map((name) =>
        [name, { content: readBytes(join(operation.from, name))!, isExecutable: false }] as const
      );
      return writeAtomically(path, await packTarball(operation.name, new Map(files)));
    }
  }
}
