/**
 * Gathers the modules of the quickest commands into one chunk.
 *
 * The bundler makes a chunk for each set of lazy imports that reach a module, which spreads these
 * over some forty files, and Deno takes longer to load a file than to run it. In a copy of the
 * sources where every lazy import reaches all of them, they stay together.
 */

import { cpSync } from "node:fs";
import { join, relative } from "node:path";
import { remove } from "../../src/system/files.ts";
import { findImports } from "../support/module_graph.ts";
import { repository } from "../support/script.ts";

/** With all that they import, these serve `exec` and a build that has nothing to do. */
const START_UP = [
  "cli/main.ts",
  "cli/commands/build.ts",
  "cli/commands/exec.ts",
  "project/configuration.ts",
  "report/terminal.ts",
];

/** Replaces `directory` with a copy of the program, and gives the copy's entry point. */
export async function gatherStartUp(directory: string): Promise<string> {
  const entry = join(repository, "main.ts");
  const copyOf = (path: string) => join(directory, relative(repository, path));
  remove(directory);
  for (const path of [entry, join(repository, "src")]) {
    cpSync(path, copyOf(path), { recursive: true });
  }
  const gathering = join(directory, "start_up.ts");
  Deno.writeTextFileSync(gathering, START_UP.map((name) => `import "./src/${name}";\n`).join(""));
  const lazy = (await findImports([entry]))
    .filter(({ isDynamic, target }) => isDynamic && target.startsWith(join(repository, "src")));
  for (const path of new Set([entry, ...lazy.map(({ target }) => target)])) {
    // The entry point's import comes first, so the cycles that the others close run nothing early.
    const code = Deno.readTextFileSync(path).replace(/^#!.*/, "");
    Deno.writeTextFileSync(copyOf(path), `import ${JSON.stringify(gathering)};${code}`);
  }
  return copyOf(entry);
}
