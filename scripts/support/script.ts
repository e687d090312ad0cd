/** What the programs behind the scripts share: arguments, errors, scratch space and Deno itself. */

import { fileURLToPath } from "node:url";
import { parseArgs, type ParseArgsOptionsConfig } from "node:util";
import { CairnError, describeCause } from "../../src/platform/error.ts";
import { capture } from "../../src/platform/process/tool.ts";
import { ScriptError } from "./error.ts";

export const repository: string = fileURLToPath(new URL("../..", import.meta.url));

/** Parses the command line, and answers `--help` with `usage`. */
export function parseOptions<const Options extends ParseArgsOptionsConfig>(
  usage: string,
  options: Options,
  allowPositionals = false,
) {
  if (Deno.args.includes("--help")) {
    console.log(usage);
    Deno.exit(0);
  }
  try {
    return parseArgs({ args: Deno.args, options, allowPositionals });
  } catch (cause) {
    throw new ScriptError(describeCause(cause), { hint: usage, exitCode: 2 });
  }
}

/** Runs a program to its exit code. A signal aborts it, so that it can stop what it started. */
export async function runScript(main: (signal: AbortSignal) => Promise<number>): Promise<never> {
  const controller = new AbortController();
  for (const [name, number] of [["SIGHUP", 1], ["SIGINT", 2], ["SIGTERM", 15]] as const) {
    const reason = new ScriptError(`Stopped by ${name}`, { exitCode: 128 + number });
    Deno.addSignalListener(name, () => controller.abort(reason));
  }
  try {
    Deno.exit(await main(controller.signal));
  } catch (thrown) {
    const error = controller.signal.reason ?? thrown;
    if (!(error instanceof CairnError)) throw error;
    console.error(`error: ${error.message}${error.hint ? `\n${error.hint}` : ""}`);
    Deno.exit(error.exitCode);
  }
}

export function temporaryDirectory(purpose: string): Disposable & { readonly path: string } {
  const path = Deno.realPathSync(Deno.makeTempDirSync({ prefix: `cairn-${purpose}-` }));
  return { path, [Symbol.dispose]: () => Deno.removeSync(path, { recursive: true }) };
}

/** Runs the Deno that runs this program, for its stdout. `action` completes "Cannot ...". */
export function deno(action: string, args: string[], directory = repository): Promise<string> {
  return capture(action, { program: Deno.execPath(), arguments: args, directory });
}
