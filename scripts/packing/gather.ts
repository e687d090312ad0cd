/**
 * Gathers the modules of the most common commands into a few chunks.
 *
 * The bundler makes a chunk for each set of lazy imports that reach a module, which spreads these
 * over dozens of files, and Deno takes longer to load a file than to run it. In a copy of the
 * sources where every lazy import reaches all of a group or none of it, the group stays together.
 */

import { cpSync } from "node:fs";
import { join, relative } from "node:path";
import { remove } from "../../src/platform/files/files.ts";
import { findImports, type Import } from "../support/module_graph.ts";
import { repository } from "../support/script.ts";

/** With all that they import, these serve `exec`. */
const START_UP = [
  "cli/main.ts",
  "cli/commands/exec.ts",
  "project/configuration.ts",
  "report/terminal.ts",
];
/** Each is loaded whole, after those before it: for a snapshot, an idle build, and any other build. */
const LATER = [["project/sources/snapshot_chain.ts"], ["cli/commands/build.ts"], [
  "driver/builder.ts",
]];

/** Replaces `directory` with a copy of the program, and gives the copy's entry point. */
export async function gatherModules(directory: string): Promise<string> {
  const [entry, source] = [join(repository, "main.ts"), join(repository, "src")];
  const copyOf = (path: string) => join(directory, relative(repository, path));
  remove(directory);
  for (const path of [entry, source]) cpSync(path, copyOf(path), { recursive: true });
  const imports = (await findImports([entry]))
    .filter(({ target, isTypeOnly }) => !isTypeOnly && target.startsWith(source));
  const lazy = imports.filter(({ isDynamic }) => isDynamic);

  // Each group has a module that imports it, and exports the members that are imported lazily.
  const groups: { members: Set<string>; specifier: string }[] = [];
  for (const roots of [START_UP, ...LATER]) {
    const reached = closure(imports, roots.map((root) => join(source, root)));
    const members = groups.reduce((rest, earlier) => rest.difference(earlier.members), reached);
    const exported = new Set(lazy.map(({ target }) => target)).intersection(members);
    const lines = [
      ...groups.map(({ specifier }) => `import ${specifier};`),
      ...roots.map((root) => `import "./src/${root}";`),
      ...[...exported].map((it) => `export * as ${nameOf(it)} from ${JSON.stringify(copyOf(it))};`),
    ];
    const file = join(directory, `group_${groups.length}.ts`);
    Deno.writeTextFileSync(file, lines.join("\n"));
    groups.push({ members, specifier: JSON.stringify(file) });
  }
  const [startUp] = groups;
  const groupOf = (path: string) => groups.find(({ members }) => members.has(path));

  for (const path of new Set([entry, ...lazy.flatMap(({ file, target }) => [file, target])])) {
    let code = Deno.readTextFileSync(path).replace(/^#!.*/, "");
    for (const { specifier, target } of lazy.filter(({ file }) => file === path)) {
      const call = new RegExp(`\\bimport\\(\\s*"${RegExp.escape(specifier)}"\\s*\\)`, "g");
      const [name, group] = [nameOf(target), groupOf(target)];
      // What is loaded already is looked up, since Deno spends milliseconds on each `import()`.
      if (group === startUp) code = code.replace(call, `Promise.resolve(startUp.${name})`);
      else if (group) {
        code = code.replace(call, `import(${group.specifier}).then((it) => it.${name})`);
      }
    }
    const reached = groupOf(path) ? new Set() : closure(imports, [path]);
    const needed = groups.findLast(({ members }) => !members.isDisjointFrom(reached)) ?? startUp!;
    // The entry point's import comes first, so the cycles that the others close run nothing early.
    const header = `import ${needed.specifier};import * as startUp from ${startUp!.specifier};`;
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
