import type { ConfigurationOptions } from "../project/config/load.ts";
import { keys } from "../project/config/table.ts";
import type { Flag } from "./flag.ts";

/** One use of a flag. A switch has the value `true` or `false`. */
export interface FlagUse {
  readonly flag: Flag;
  readonly spelling: string;
  readonly value: string;
}

/** The flags and operands that a command was given. */
export class CommandLine {
  readonly uses: readonly FlagUse[];
  readonly operands: readonly string[];
  /** The last of the operands: those that come after `--`. */
  readonly trailing: readonly string[];

  constructor(
    uses: readonly FlagUse[],
    operands: readonly string[],
    trailing: readonly string[] = [],
  ) {
    this.uses = uses;
    this.operands = operands;
    this.trailing = trailing;
  }

  values(name: string): string[] {
    return this.uses.filter(({ flag }) => flag.name === name).map(({ value }) => value);
  }

  /** The last use counts. */
  value(name: string): string | undefined {
    return this.values(name).at(-1);
  }

  isOn(name: string, fallback = false): boolean {
    return (this.value(name) ?? String(fallback)) === "true";
  }

  configurationOptions(directory: string): ConfigurationOptions {
    const flags = this.uses.flatMap(({ flag: { key }, spelling, value }) => {
      if (!key) return [];
      return {
        key,
        flag: spelling,
        value: keys[key].flagIsOpposite ? `${value !== "true"}` : value,
      };
    });
    const implied = this.uses.flatMap(({ flag: { implies = [] }, spelling }) =>
      implies.map(([key, value]) => ({ key, flag: spelling, value: String(value) }))
    );
    flags.unshift(...implied);
    const own = (name: string) =>
      this.uses.findLast(({ flag }) => flag.name === name && flag.takesValue)?.value;
    return { directory, stackRoot: own("stack-root"), projectFile: own("stack-yaml"), flags };
  }
}
