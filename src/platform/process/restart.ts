/** Starting Cairn afresh in the same process. */

import { CairnError } from "../error.ts";
import { ownCommand } from "./launcher.ts";

const C_LIBRARIES: Partial<Record<string, string>> = {
  linux: "libc.so.6",
  darwin: "libSystem.B.dylib",
};

/**
 * A read of stdin cannot be cancelled, so a process that stayed as the parent would take the next
 * line from its child. Only `execv` ends that read.
 */
export function restart(words: readonly string[]): never {
  const library = C_LIBRARIES[Deno.build.os];
  if (library) {
    const execv = { parameters: ["buffer", "buffer"], result: "i32" } as const;
    const { symbols } = Deno.dlopen(library, { execv });
    const bytes = new TextEncoder().encode(`${[...ownCommand(), ...words].join("\0")}\0`);
    const base = Deno.UnsafePointer.value(Deno.UnsafePointer.of(bytes));
    const starts = bytes.keys().filter((index) => index === 0 || bytes[index - 1] === 0);
    symbols.execv(bytes, new BigUint64Array([...starts.map((index) => base + BigInt(index)), 0n]));
  }
  throw new CairnError("C-1009", "Cannot start again", { hint: "Run the command once more." });
}
