/** The headers that a component's files can get from the libraries that it depends on. */

import type { Values } from "../../engine/action.ts";
import type { Task } from "./task.ts";

/** GHC passes these on by itself, so they are in no command that Cairn records. */
export function headerValues(task: Task): Values {
  return { "the list of folders with headers": headerFolders(task).join("\n") };
}

/** Every place where a file's includes are looked for, in the component and in its libraries. */
export function headersOf(task: Task, file: string): Set<string> {
  return task.sources.includedBy(file, editableHeaderFolders(task));
}

export function editableHeaderFolders(task: Task): string[] {
  return headerFolders(task).filter((folder) => !task.disk.isOutput(folder));
}

/** Those of GHC's own libraries never change. */
function headerFolders({ closure }: Task): string[] {
  return closure.toReversed().flatMap(({ unit, database }) =>
    database ? unit.includeDirectories : []
  );
}
