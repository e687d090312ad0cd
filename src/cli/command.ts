/** One row of the table of commands. */

import type { Support } from "../project/config/support.ts";
import type { CommandSession } from "./command_session.ts";
import type { Flag } from "./flag.ts";

export interface Command {
  readonly name: string;
  readonly aliases?: readonly string[];
  readonly summary: string;
  readonly support: Support;
  /** As help shows them: `PROGRAM [-- ARGUMENT...]`. Those outside brackets are required. */
  readonly operands?: string;
  /** Besides the global flags. One of these hides a global flag of the same name. */
  readonly flags?: readonly Flag[];
  /** Flags that the command's name stands for, as `test` does for `build --test`. */
  readonly implies?: readonly string[];
  /** Arguments, and what they do. */
  readonly examples?: readonly (readonly [string, string])[];
  /** With a `load` as well, a subcommand is optional. It inherits the flags. */
  readonly subcommands?: readonly Command[];
  /** A command's code is loaded only when it runs. `run` gives the exit code. */
  readonly load?: () => Promise<{ run: Run }>;
}

type Run = (session: CommandSession) => Promise<number>;

/** A `load` for one of several commands that share a file. */
export function entry<Name extends string>(
  load: () => Promise<Record<NoInfer<Name>, Run>>,
  name: Name,
): Command["load"] {
  return async () => ({ run: (await load())[name] });
}

export function subcommandNamed({ subcommands }: Command, word: string): Command | undefined {
  return subcommands?.find(({ name, aliases }) => name === word || aliases?.includes(word));
}
