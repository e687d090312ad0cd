/** Makes a static library from objects. */

import type { Action } from "../../engine/action.ts";
import { join } from "../../platform/files/path.ts";
import { responseFile } from "../../platform/process/process.ts";
import { foreignSources } from "./foreign.ts";
import { archiverMode, archiverTakesResponseFile } from "./platform_rules.ts";
import { command, stepOf, type Task } from "./task.ts";
import type { Way } from "./ways.ts";

export function archiveAction(
  task: Task,
  way: Way,
  objects: readonly string[],
  output: string,
): Action {
  const { paths, toolchain: { info, programs } } = task;
  const members = objects.map((object) => paths.show(object));
  const list = join(paths.directory, `${way}-objects.txt`);
  const isGnu = archiverTakesResponseFile(info);
  const words = [
    archiverMode(info),
    paths.show(output),
    ...isGnu ? [`@${paths.show(list)}`] : members,
  ];
  return {
    ...stepOf(task, `archive-${way}`, "archive", way === "static" ? undefined : way),
    isBrief: true,
    isReusable: true,
    inputs: objects,
    outputs: [output],
    operations: [
      ...isGnu ? [{ kind: "write", path: list, text: responseFile(members) } as const] : [],
      {
        ...command(task, programs.ar, words),
        tuning: isGnu && isPlainElf(task) ? "elf" : undefined,
      },
    ],
  };
}

/** Only objects from a C compiler can need a linker plugin to be read. */
function isPlainElf(task: Task): boolean {
  const { os, arch } = task.toolchain.platform;
  const isPlain = foreignSources(task).length === 0 &&
    task.sources.modules.values().every(({ file }) => /\.l?hs$/.test(file));
  return isPlain && os === "linux" && arch === "x86_64";
}
