/**
 * Gathers the modules of the quickest commands into one chunk.
 *
 * The bundler makes a chunk for each set of lazy imports that reach a module, which spreads these
 * over some forty files, and Deno takes longer to load a file than to run it. In a copy of the
 * sources where every lazy import reaches all of them, they stay together. A lazy import of one of
 * them then becomes a look-up, since Deno spends milliseconds on each `import()`.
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
  const imports = (await findImports([entry]))
    .filter(({ target }) => target.startsWith(join(repository, "src")));
  const gathered = new Set(START_UP.map((name) => join(repository, "src", name)));
  for (const path of gathered) {
    for (const { file, target, isDynamic } of imports) {
      if (file === path && !isDynamic) gathered.add(target);
    }
  }
  const lazy = imports.filter(({ isDynamic }) => isDynamic);
  const lookUps = lazy.filter(({ target }) => gathered.has(target));
  const nameOf = (path: string) => relative(repository, path).replace(/\W/g, "_");

  const gathering = join(directory, "start_up.ts");
  const lines = [
    ...START_UP.map((name) => `import "./src/${name}";`),
    ...new Set(
      lookUps.map(({ target }) =>
        `export * as ${nameOf(target)} from ${JSON.stringify(copyOf(target))};`
      ),
    ),
  ];
  Deno.writeTextFileSync(gathering, lines.join("\n"));
  for (const path of new Set([entry, ...lazy.flatMap(({ file, target }) => [file, target])])) {
    let code = Deno.readTextFileSync(path).replace(/^#!.*/, "");
    for (const { specifier, target } of lookUps.filter(({ file }) => file === path)) {
      const call = new RegExp(`\\bimport\\(\\s*"${RegExp.escape(specifier)}"\\s*\\)`, "g");
      code = code.replace(call, `Promise.resolve(startUp.${nameOf(target)})`);
    }
    // The entry point's import comes first, so the cycles that the others close run nothing early.
    const from = JSON.stringify(gathering);
    Deno.writeTextFileSync(copyOf(path), `import ${from};import * as startUp from ${from};${code}`);
  }
  return copyOf(entry);
}
