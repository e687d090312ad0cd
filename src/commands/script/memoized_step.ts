import { memoize } from "../../platform/files/memo.ts";
import { join } from "../../platform/files/path.ts";
import { stateDirectory } from "../../platform/files/state_folders.ts";
import type { Context } from "../../project/context.ts";
import { RECIPE_VERSION } from "../../project/layout.ts";

/** Does one step of a script's preparation, unless its last answer still holds. */
export function memoizedStep<T>(
  context: Context,
  name: string,
  question: unknown,
  compute: (context: Context) => Promise<T>,
): Promise<T> {
  const { configuration, inputs } = context;
  return memoize(
    join(stateDirectory(configuration), `${name}.json`),
    JSON.stringify([RECIPE_VERSION, configuration, question]),
    inputs,
    (own) => compute({ ...context, inputs: own }),
  );
}
