/** One flag in the table of commands. */

import type { Support } from "../project/config/support.ts";
import type { KeyName } from "../project/config/table.ts";

export interface Flag {
  /** As help shows it: `--dry-run`, `--[no-]test`, `-j, --jobs JOBS`, `--test-arguments, --ta ARGS`. */
  readonly synopsis: string;
  /** The first long spelling, without dashes. Commands ask for the flag by this name. */
  readonly name: string;
  /** Every way to write the flag, and whether it switches the flag on. */
  readonly spellings: readonly { readonly text: string; readonly isOn: boolean }[];
  readonly takesValue: boolean;
  readonly summary: string;
  readonly support: Support;
  /** The configuration key that the flag sets. */
  readonly key?: KeyName;
  /** Switches that the flag sets, unless their own flags say otherwise. */
  readonly implies?: readonly (readonly [KeyName, boolean])[];
}

export function flag(synopsis: string, summary: string, support: Support, key?: KeyName): Flag {
  const words = synopsis.split(/,? /);
  const spellings = words.filter((word) => word.startsWith("-")).flatMap((word) =>
    word.startsWith("--[no-]")
      ? [{ text: `--${word.slice(7)}`, isOn: true }, { text: `--no-${word.slice(7)}`, isOn: false }]
      : [{ text: word, isOn: true }]
  );
  const name = spellings.find(({ text }) => text.startsWith("--"))!.text.slice(2);
  const takesValue = !words.at(-1)!.startsWith("-");
  return { synopsis, name, spellings, takesValue, summary, support, key };
}
