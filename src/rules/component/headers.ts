/** The headers that a component's files can get from the libraries that it depends on. */

import type { Values } from "../../engine/action.ts";
import type { Task } from "./task.ts";

/** GHC passes these on by itself, so they are in no command that Cairn records. */
export function headerValues(task: Task): Values {
  return { "the list of folders with headers": headerFolders(task).join("\n") };
}

/** Every place where a file's includes are looked for, in the component and in its libraries. */
export function headersOf(task: Task, file: string): Set<string> {
  const editable = headerFolders(task).filter((folder) => !task.disk.isOutput(folder));
  return task.sources.includedBy(file, editable);
}

/** Those of GHC's own libraries never change. */
function headerFolders({ closure }: Task): string[] {
  return closure.flatMap(({ unit, database }) => database ? unit.includeDirectories : []);
}
