import { basename } from "../../platform/files/path.ts";
import type { Task } from "./task.ts";

/** A tool that the plan built, else the compiler's own, else one on the `PATH`. */
export function findTool(task: Task, name: string): string | undefined {
  const { tools, toolchain, disk, paths, searchPath } = task;
  if (/[/\\]/.test(name)) return paths.locate(name);
  const built = tools.find(({ path }) => basename(path, ".exe") === name);
  if (built) return built.path;
  const { hsc2hs } = toolchain.programs;
  if (name === "hsc2hs" && disk.inputs.isFile(hsc2hs)) return hsc2hs;
  return disk.inputs.which(name, searchPath.filter((folder) => !disk.isOutput(folder)));
}
