/** One step in progress: runs its tools and turns what they print into events. */

import { OutputParser } from "../../haskell/ghc/diagnostics.ts";
import { CairnError } from "../../platform/error.ts";
import { basename } from "../../platform/files/path.ts";
import { type Invocation, run, showInvocation } from "../../platform/process/process.ts";
import type { Diagnostic, Emit, Step } from "../../report/events.ts";

export class Job {
  readonly diagnostics: Diagnostic[] = [];
  /** The modules that GHC has started on. */
  readonly modules = new Set<string>();
  /** Whether a tool died, so that any file that it wrote may be cut short. */
  hasCrashed = false;

  constructor(
    readonly step: Step,
    /** How many threads the step may use. */
    readonly width: number,
    private readonly emit: Emit,
    readonly signal: AbortSignal,
  ) {}

  get warnings(): Diagnostic[] {
    return this.diagnostics.filter(({ severity }) => severity === "warning");
  }

  /**
   * Throws unless the tool succeeds. The exit code decides that, never the tool's words. What a
   * chatty tool prints besides diagnostics is shown only if it fails.
   */
  async run(
    invocation: Invocation & { readonly directory: string },
    { isChatty = false } = {},
  ): Promise<void> {
    const { step, emit, signal } = this;
    const others: string[] = [];
    const parser = new OutputParser(invocation.directory, {
      diagnostic: (diagnostic) => this.#report(diagnostic),
      progress: (done, total, item, isBoot, file) => {
        if (!isBoot) this.modules.add(item);
        emit({ kind: "step-progress", step, done, total, item, file });
      },
      other: (line) => others.push(line),
    });
    emit({ kind: "message", level: "debug", text: showInvocation(invocation) });
    const { code } = await run(invocation, { signal, onLine: (...line) => parser.line(...line) })
      .finally(() => parser.end());

    const text = others.join("\n").trim();
    const tool = basename(invocation.program);
    const messages = [...this.diagnostics.map((each) => each.text), text].join("\n");
    const crash = code === 0
      ? undefined
      : (await import("./crash.ts")).crashOf(tool, code, messages);
    const exit = crash?.cause ?? `\`${tool}\` exited with code ${code}`;
    if (code !== 0 && !this.diagnostics.some(({ severity }) => severity === "error")) {
      this.#report({ severity: "error", text: text || exit });
    } else if (text && isChatty) emit({ kind: "message", level: "debug", text });
    else if (text) {
      emit({ kind: "output", subject: step.subject, stream: "stderr", text: `${text}\n` });
    }
    if (code === 0) return;
    const message = `Cannot ${step.action} \`${step.subject}\`: ${exit}`;
    if (!crash) throw new CairnError("S-7011", message);
    this.hasCrashed = true;
    throw new CairnError("C-3400", message, { hint: crash.hint });
  }

  #report(diagnostic: Diagnostic): void {
    this.diagnostics.push(diagnostic);
    this.emit({ kind: "diagnostic", subject: this.step.subject, diagnostic, remembered: false });
  }
}
