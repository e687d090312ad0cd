import { runRound } from "../../loop/round/round.ts";
import { CairnError } from "../../platform/error.ts";
import { exists } from "../../platform/files/files.ts";
import { Inputs } from "../../platform/files/inputs.ts";
import type { CommandLine } from "../command_line.ts";
import type { CommandSession } from "../command_session.ts";
import { roundOptions, roundTerminal, watchOptions } from "../request.ts";
import { hintForSuites } from "../suite_arguments.ts";

export async function run(session: CommandSession, { checking = false } = {}): Promise<number> {
  const { line, signals: { signal } } = session;
  const asked = { ...roundOptions(session, line.operands), targetHint: targetHint(line) };
  const options = checking ? { ...asked, request: { ...asked.request, checking } } : asked;
  const watching = watchOptions(line, options);
  const terminal = await roundTerminal(session);
  if (watching) {
    return await (await import("../../loop/watch/loop.ts")).watch(watching, terminal, signal);
  }
  return (await runRound(options, new Inputs(), terminal, signal)).exitCode;
}

/** A flag after `--` is refused at once, so that no package index is searched for its value. */
function targetHint(line: CommandLine): string | undefined {
  const { trailing } = line;
  if (trailing.length === 0) return undefined;
  const benchmarks = line.isOn("bench") || line.operands.some((word) => word.includes(":bench:"));
  const hint = hintForSuites(line.isOn("test") || !benchmarks, benchmarks, trailing);
  const flag = trailing.find((word) => word.startsWith("-") && !exists(word));
  if (flag === undefined) return hint;
  const cause = "what follows `--` is read as targets";
  throw new CairnError("S-8506", `Cannot build \`${flag}\`: ${cause}`, { hint });
}
