import { makeTemporaryDirectory, remove } from "../../platform/files/files.ts";
import { join } from "../../platform/files/path.ts";
import { capture } from "../../platform/process/tool.ts";
import { TOOL_VARIABLES, type Toolchain } from "./toolchain.ts";

/** Links a program, which shows up a missing C compiler or library before a long build does. */
export async function checkCompiler({ programs }: Toolchain, signal?: AbortSignal): Promise<void> {
  const directory = makeTemporaryDirectory("trial");
  try {
    Deno.writeTextFileSync(join(directory, "Main.hs"), "main = return ()\n");
    await capture("compile a small program with this GHC", {
      program: programs.ghc,
      arguments: ["-v0", "-no-user-package-db", "Main.hs"],
      directory,
      variables: TOOL_VARIABLES,
    }, { signal });
  } finally {
    remove(directory);
  }
}
