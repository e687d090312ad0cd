/** The source files of a script, and what they import from packages. */

import { CairnError, type Place } from "../../platform/error.ts";
import type { Inputs } from "../../platform/files/inputs.ts";
import { dirname, join } from "../../platform/files/path.ts";

export interface Import {
  readonly module: string;
  /** Named in the import, as `PackageImports` allows. */
  readonly package?: string;
  readonly place: Place;
}

interface ScriptSources {
  /** The script, and the modules of its folder that it needs. */
  readonly files: readonly string[];
  /** The script's own, and each other in which a module was found. */
  readonly folders: readonly string[];
  readonly imports: readonly Import[];
}

const IMPORT =
  /^import\s+(?:\{-#\s*SOURCE\s*#-\}\s*)?(?:safe\s+)?(?:qualified\s+)?(?:"([^"\n]*)"\s*)?(\p{Lu}[\p{L}\d_.']*)/gmu;

/** As for GHC, a module in one of the `folders` hides a package's module of that name. */
export function readSources(
  script: string,
  folders: readonly string[],
  inputs: Inputs,
): ScriptSources {
  const files = new Set([script]);
  const used = new Set([dirname(script)]);
  const imports: Import[] = [];
  for (const file of files) {
    const text = inputs.readText(file);
    if (text === undefined) {
      throw new CairnError("C-4102", `Cannot read \`${file}\`: it does not exist`);
    }
    for (const found of importsIn(text, file)) {
      const isOwn = found.package === undefined || found.package === "this";
      const stem = join(...found.module.split("."));
      const sourceIn = (folder: string) =>
        [".hs", ".lhs"].map((end) => join(folder, stem + end)).find((path) => inputs.isFile(path));
      const folder = isOwn && folders.find(sourceIn);
      if (folder) {
        const local = sourceIn(folder)!;
        used.add(folder);
        files.add(local);
        if (inputs.isFile(`${local}-boot`)) files.add(`${local}-boot`);
      } else if (found.package !== "this") imports.push(found);
    }
  }
  return { files: [...files], folders: folders.filter((each) => used.has(each)), imports };
}

/** As in Stack, an import is a line that starts with `import`, in any branch of CPP. */
function importsIn(text: string, file: string): Import[] {
  const code = /\.lhs(-boot)?$/.test(file) ? text.replace(/^>[ \t]*/gm, "") : text;
  return Array.from(code.matchAll(IMPORT), ({ 1: name, 2: module, index }) => ({
    module: module!,
    package: name,
    place: { file, line: code.slice(0, index).split("\n").length },
  }));
}
