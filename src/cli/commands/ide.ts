import { targetNames } from "../../commands/inspect/targets.ts";
import { sortedByName } from "../../platform/text/order.ts";
import { loadPackageFiles } from "../../project/project.ts";
import type { CommandSession } from "../command_session.ts";
import { printLines } from "../print.ts";

const KINDS = [["exes", "executable"], ["tests", "test"], ["benchmarks", "benchmark"]] as const;

export async function packages(session: CommandSession): Promise<number> {
  const files = sortedByName(await loadPackageFiles(await session.context()));
  const key = session.line.isOn("cabal-files") ? "file" : "name";
  return print(session, files.map((file) => file[key]));
}

export async function targets(session: CommandSession): Promise<number> {
  const files = await loadPackageFiles(await session.context());
  const kinds = KINDS.filter(([flag]) => session.line.isOn(flag)).map(([, kind]) => kind);
  return print(session, targetNames(files, kinds.length > 0 ? kinds : undefined));
}

/** Editors that were written for Stack read these lists from stderr. */
function print(session: CommandSession, lines: readonly string[]): Promise<number> {
  return printLines(session, lines, session.line.isOn("stdout") ? "stdout" : "stderr");
}
