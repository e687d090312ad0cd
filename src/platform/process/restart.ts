/** Starting Cairn afresh in the same process. */

import { CairnError } from "../error.ts";
import { openCLibrary } from "./c_library.ts";
import { ownCommand } from "./launcher.ts";

/**
 * A read of stdin cannot be cancelled, so a process that stayed as the parent would take the next
 * line from its child. Only `execv` ends that read.
 */
export function restart(words: readonly string[]): never {
  const symbols = openCLibrary({ execv: { parameters: ["buffer", "buffer"], result: "i32" } });
  if (symbols) {
    const bytes = new TextEncoder().encode(`${[...ownCommand(), ...words].join("\0")}\0`);
    const base = Deno.UnsafePointer.value(Deno.UnsafePointer.of(bytes));
    const starts = bytes.keys().filter((index) => index === 0 || bytes[index - 1] === 0);
    symbols.execv(bytes, new BigUint64Array([...starts.map((index) => base + BigInt(index)), 0n]));
  }
  throw new CairnError("C-1009", "Cannot start again", { hint: "Run the command once more." });
}
