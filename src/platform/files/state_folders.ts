/** The two folders that hold what Cairn stores. */

import { perIsolation } from "../process/isolation.ts";
import { join } from "./path.ts";

/** The format of all that Cairn stores. Another format gets other folders. */
const FORMAT = "v1";

/** What belongs to one project. */
export function stateDirectory({ workDirectory }: { readonly workDirectory: string }): string {
  return join(workDirectory, "cairn", perIsolation(FORMAT));
}

/** What all projects of a Stack root share. */
export function sharedDirectory({ stackRoot }: { readonly stackRoot: string }): string {
  return join(stackRoot, "cairn", FORMAT);
}
