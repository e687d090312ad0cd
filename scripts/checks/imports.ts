/** The direction of imports in the product. Imports of types and lazy imports count too. */

import { globSync } from "node:fs";
import { isAbsolute, join, relative } from "node:path";
import { findImports, type Import } from "../support/module_graph.ts";

/** The folders of src/. Each may import from itself and from those after it. */
const LAYERS = [
  "cli",
  "commands",
  "loop/watch",
  "loop/round",
  "loop/check",
  "driver",
  "rules",
  "store",
  "project",
  "project/plan",
  "project/sources",
  "project/toolchain",
  "project/config",
  "haskell",
  "engine",
  "report",
  "platform",
];

/** One line for each fault in the tree at `root`. */
export async function checkImports(root: string): Promise<string[]> {
  const files = globSync("src/**/*.{ts,js}", { cwd: root }).sort();
  const imports = (await findImports(files.map((file) => join(root, file))))
    .filter(({ target }) => isAbsolute(target))
    .map((edge) => ({
      ...edge,
      file: relative(root, edge.file),
      target: relative(root, edge.target),
    }))
    .filter(({ file }) => files.includes(file));
  const strays = files.filter((file) => depthOf(file) < 0);
  const upward = imports.filter(({ file, target }) => depthOf(target) < depthOf(file));
  return [
    ...strays.map((file) => `${file}: is in no layer that scripts/checks/imports.ts lists`),
    ...upward.map(({ file, line, target }) => `${file}:${line}: imports upwards from ${target}`),
    ...findCycles(imports).map((cycle) => `${cycle[0]}: is in a cycle: ${cycle.join(" -> ")}`),
  ];
}

/** The innermost layer that holds a file. One outside every layer has -1, above them all. */
function depthOf(file: string): number {
  return LAYERS.findLastIndex((layer) => file.startsWith(`src/${layer}/`));
}

function findCycles(imports: readonly Import[]): string[][] {
  const byFile = Map.groupBy(imports, ({ file }) => file);
  const finished = new Set<string>();
  const cycles: string[][] = [];
  const visit = (file: string, path: readonly string[]): void => {
    if (path.includes(file)) cycles.push([...path.slice(path.indexOf(file)), file]);
    else if (!finished.has(file)) {
      for (const { target } of byFile.get(file) ?? []) visit(target, [...path, file]);
      finished.add(file);
    }
  };
  for (const file of [...byFile.keys()].sort()) visit(file, []);
  return cycles;
}
