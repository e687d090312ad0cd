/**
 * Gathers the modules of the most common commands into two chunks.
 *
 * The bundler makes a chunk for each set of lazy imports that reach a module, which spreads these
 * over dozens of files, and Deno takes longer to load a file than to run it. In a copy of the
 * sources where every lazy import reaches all of a group or none of it, the group stays together.
 */

import { cpSync } from "node:fs";
import { join, relative } from "node:path";
import { remove } from "../../src/system/files.ts";
import { findImports, type Import } from "../support/module_graph.ts";
import { repository } from "../support/script.ts";

/** With all that they import, these serve `exec` and a build that has nothing to do. */
const START_UP = [
  "cli/main.ts",
  "cli/commands/build.ts",
  "cli/commands/exec.ts",
  "package/version.ts",
  "project/configuration.ts",
  "report/terminal.ts",
  "sources/snapshot_chain.ts",
];
/** What a build after an edit needs besides. */
const ENGINE = ["build/whole_build.ts"];

/** Replaces `directory` with a copy of the program, and gives the copy's entry point. */
export async function gatherModules(directory: string): Promise<string> {
  const [entry, source] = [join(repository, "main.ts"), join(repository, "src")];
  const copyOf = (path: string) => join(directory, relative(repository, path));
  remove(directory);
  for (const path of [entry, source]) cpSync(path, copyOf(path), { recursive: true });
  const imports = (await findImports([entry]))
    .filter(({ target, isTypeOnly }) => !isTypeOnly && target.startsWith(source));
  const lazy = imports.filter(({ isDynamic }) => isDynamic);

  /** Writes a module that imports a group, and exports the members that are imported lazily. */
  const gather = (name: string, roots: readonly string[], earlier = new Set<string>()) => {
    const members = closure(imports, roots.map((root) => join(source, root))).difference(earlier);
    const exported = new Set(lazy.map(({ target }) => target)).intersection(members);
    const lines = [
      ...roots.map((root) => `import "./src/${root}";`),
      ...[...exported].map((it) => `export * as ${nameOf(it)} from ${JSON.stringify(copyOf(it))};`),
    ];
    Deno.writeTextFileSync(join(directory, name), lines.join("\n"));
    return { members, specifier: JSON.stringify(join(directory, name)) };
  };
  const startUp = gather("start_up.ts", START_UP);
  const engine = gather("engine.ts", ENGINE, startUp.members);

  for (const path of new Set([entry, ...lazy.flatMap(({ file, target }) => [file, target])])) {
    let code = Deno.readTextFileSync(path).replace(/^#!.*/, "");
    for (const { specifier, target } of lazy.filter(({ file }) => file === path)) {
      const call = new RegExp(`\\bimport\\(\\s*"${RegExp.escape(specifier)}"\\s*\\)`, "g");
      const name = nameOf(target);
      // What is loaded already is looked up, since Deno spends milliseconds on each `import()`.
      if (startUp.members.has(target)) {
        code = code.replace(call, `Promise.resolve(startUp.${name})`);
      } else if (engine.members.has(target)) {
        code = code.replace(call, `import(${engine.specifier}).then((engine) => engine.${name})`);
      }
    }
    const usesEngine = !engine.members.has(path) &&
      !closure(imports, [path]).isDisjointFrom(engine.members);
    // The entry point's import comes first, so the cycles that the others close run nothing early.
    const header = `import ${startUp.specifier};import * as startUp from ${startUp.specifier};` +
      (usesEngine ? `import ${engine.specifier};` : "");
    Deno.writeTextFileSync(copyOf(path), header + code);
  }
  return copyOf(entry);
}

/** The modules, and all that loading them loads. */
function closure(imports: readonly Import[], roots: readonly string[]): Set<string> {
  const reached = new Set(roots);
  for (const path of reached) {
    for (const { file, target, isDynamic } of imports) {
      if (file === path && !isDynamic) reached.add(target);
    }
  }
  return reached;
}

function nameOf(path: string): string {
  return relative(repository, path).replace(/\W/g, "_");
}
