import { basename, join } from "node:path";
import { findImports } from "../support/module_graph.ts";
import { deno, repository, temporaryDirectory } from "../support/script.ts";

/**
 * Writes `main.js` into `directory`, with a chunk beside it for each `import()`, so that what a
 * command does not use is never parsed.
 */
export async function bundle(entry: string, directory: string): Promise<void> {
  using scratch = temporaryDirectory("bundle");
  await deno("bundle the program", [
    "bundle",
    "--quiet",
    "--frozen-lockfile",
    "--code-splitting",
    `--import-map=${await writeImportMap(entry, scratch.path)}`,
    `--outdir=${directory}`,
    entry,
  ]);
  for (const { name } of Deno.readDirSync(directory)) {
    const file = join(directory, name);
    Deno.writeTextFileSync(file, hideLazyImports(deferRequire(Deno.readTextFileSync(file))));
  }
  const main = join(directory, "main.js");
  Deno.renameSync(join(directory, basename(entry).replace(/\.ts$/, ".js")), main);
  // As the first import, the prelude runs before any chunk that reads a variable as it loads.
  const code = Deno.readTextFileSync(main).replace(/^#!.*\n/, "");
  Deno.writeTextFileSync(main, `import "./prelude.js";\n${code}`);
  Deno.copyFileSync(new URL("prelude.js", import.meta.url), join(directory, "prelude.js"));
  // Deno takes a module's format from the nearest package.json, which could be the user's.
  Deno.writeTextFileSync(join(directory, "package.json"), '{ "type": "module" }\n');
}

/**
 * A chunk made of a CommonJS package exports only `default`, where Deno itself finds the names too.
 * So each package that is imported lazily is replaced by a module that spells out its exports.
 */
async function writeImportMap(entry: string, directory: string): Promise<string> {
  const { imports } = JSON.parse(Deno.readTextFileSync(join(repository, "deno.json")));
  const map: Record<string, string> = {};
  for (const { specifier, target, isDynamic } of await findImports([entry])) {
    if (!target.startsWith("npm:")) continue;
    map[specifier] ??= imports[specifier] ?? target;
    if (!isDynamic || target.endsWith(".json")) continue;
    const names = Object.keys(await import(target)).filter((name) => /^(?!__)[\w$]+$/.test(name));
    const file = `${specifier.replace(/\W/g, "_")}.js`;
    Deno.writeTextFileSync(join(directory, file), `export { ${names} } from "${target}";\n`);
    map[specifier] = `./${file}`;
  }
  const path = join(directory, "imports.json");
  Deno.writeTextFileSync(path, JSON.stringify({ imports: map }));
  return path;
}

/**
 * For the sake of CommonJS packages, Deno's bundler imports `node:module` into the chunk of helpers
 * that every command loads, which doubles the time to start.
 */
function deferRequire(code: string): string {
  const eager = /^import \{ createRequire as (\w+) \} from "node:module";\nvar (\w+) = \1\(.*\);$/m;
  const lazy = "var $2 = (name) => process.getBuiltinModule(name) ?? " +
    'process.getBuiltinModule("module").createRequire(import.meta.url)(name);';
  return code.replace(eager, lazy);
}

/** Before it runs anything, Deno reads and analyses every module whose name it can see. */
function hideLazyImports(code: string): string {
  return code.replace(/\bimport\(("\.\/[^"]+")\)/g, "import(String($1))");
}
