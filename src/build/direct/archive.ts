/** Makes a static library from objects. */

import { remove, writeAtomically } from "../../platform/files/files.ts";
import { join } from "../../platform/files/path.ts";
import { fingerprint } from "../../platform/hash.ts";
import { responseFile, run } from "../../platform/process/process.ts";
import { ensure } from "../steps/recorded_step.ts";
import { foreignSources } from "./foreign.ts";
import { archiverMode, archiverTakesResponseFile } from "./platform_rules.ts";
import { invoke, type Task } from "./task.ts";
import type { Way } from "./ways.ts";

export function archive(
  task: Task,
  way: Way,
  objects: readonly string[],
  output: string,
): Promise<void> {
  const { site, toolchain } = task;
  const members = objects.map((object) => site.show(object));
  return ensure(task, {
    action: "archive",
    isBrief: true,
    detail: way === "static" ? undefined : way,
    record: site.record(`archive-${way}`),
    settings: { "its list of objects": fingerprint(members) },
    files: objects,
    outputs: [output],
    async run(job) {
      const isGnu = archiverTakesResponseFile(toolchain.info);
      const list = join(site.directory, `${way}-objects.txt`);
      if (isGnu) writeAtomically(list, responseFile(members));
      const words = [archiverMode(toolchain.info), output, ...isGnu ? [`@${list}`] : members];
      const format = isGnu && formatOf(task);
      if (format) {
        const quick = invoke(task, toolchain.programs.ar, [`--target=${format}`, ...words]);
        if ((await run(quick, { signal: job.signal })).code === 0) return;
        remove(output);
      }
      await job.run(invoke(task, toolchain.programs.ar, words));
    },
  });
}

/**
 * Left to guess the format, GNU's `ar` loads every linker plugin on the machine, and LLVM's takes
 * several times as long as the work. Only objects from a C compiler can need a plugin.
 */
function formatOf(task: Task): string | undefined {
  const { os, arch } = task.toolchain.platform;
  const isPlain = foreignSources(task).length === 0 &&
    task.survey.modules.values().every(({ file }) => /\.l?hs$/.test(file));
  return isPlain && os === "linux" && arch === "x86_64" ? "elf64-x86-64" : undefined;
}
