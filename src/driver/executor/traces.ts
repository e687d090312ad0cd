/** Reads what tools write about the files that they used. */

import type { Trace } from "../../engine/action.ts";
import type { Disk } from "../../engine/disk.ts";
import type { Discovery } from "../../engine/executor.ts";
import { exists, readText, remove, resolveThroughLinks, walk } from "../../platform/files/files.ts";
import { isAbsolute, isInside, join, resolve } from "../../platform/files/path.ts";
import { readInterface } from "../../project/toolchain/interface.ts";
import type { Toolchain } from "../../project/toolchain/toolchain.ts";
import { CODE_FILE, type ModuleFacts } from "../../rules/component/splices.ts";

/** Gives the file that a tool meant by a path, when it ran in `directory`. */
export type Locate = (directory: string, path: string) => string;

/** A source outside the package keeps the way that led to it: another checkout has its own there. */
function keepingWay(disk: Pick<Disk, "isOutput">, directory: string, path: string): string {
  const file = resolveThroughLinks(directory, path);
  const isPlain = isAbsolute(path) || isInside(directory, file) || disk.isOutput(file);
  return isPlain || disk.isOutput(directory) ? file : `${directory}/${path}`;
}

export async function readTrace(
  toolchain: Toolchain,
  disk: Pick<Disk, "isOutput">,
  { format, path, directory, sourceFolders = [] }: Trace,
  locate: Locate = (directory, path) => keepingWay(disk, directory, path),
): Promise<Discovery> {
  const isLasting = (file: string) => !disk.isOutput(file) || exists(file);
  if (format === "make") {
    const files = prerequisitesIn(readText(path) ?? "").map((each) => locate(directory, each));
    remove(path);
    // The C that a preprocessor wrote for its own use is gone by now.
    return { inputs: files.filter(isLasting) };
  }

  const read = async (file: string) => {
    const found = await readInterface(toolchain, file);
    const files = found.dependentFiles.map((each) => locate(directory, each));
    // From 9.4, GHC also lists the code that splices loaded, which the rules follow by themselves.
    const inputs = files.filter((each) => !(disk.isOutput(each) && CODE_FILE.test(each)));
    return { ...found, inputs, code: files.filter((each) => CODE_FILE.test(each)) };
  };
  if (format === "interface") {
    const { inputs, homeImports: needs, abi: summary, code, ...own } = await read(path);
    // A boot file is compiled with its module, and has usages of its own.
    const boot = exists(`${path}-boot`) ? (await read(`${path}-boot`)).foreignImports : [];
    const foreignImports = [...new Set([...own.foreignImports, ...boot])];
    return { inputs, needs, summary, facts: { foreignImports, code } satisfies ModuleFacts };
  }
  const inputs = new Set<string>();
  for (const name of walk(path).filter((name) => name.endsWith(".hi"))) {
    const sources = stemsOf(name).flatMap((stem) => sourceFolders.map((at) => resolve(at, stem)))
      .flatMap((stem) => [`${stem}.hs`, `${stem}.lhs`, ...[`${stem}.hs-boot`].filter(exists)]);
    // GHC's own header of version macros is gone by now.
    const files = (await read(join(path, name))).inputs.filter(exists);
    for (const file of [...sources, ...files]) if (!disk.isOutput(file)) inputs.add(file);
  }
  return { inputs: [...inputs] };
}

/** Where folders end and a module's name begins is not known, so each place is tried. */
function stemsOf(interfaceFile: string): string[] {
  const names = interfaceFile.slice(0, -".hi".length).split("/");
  return names.map((_, at) => names.slice(at).join("/"))
    // A main module's file has any name, and is declared.
    .filter((stem) => /^\p{Lu}/u.test(stem) && stem !== "Main");
}

/** The files that a C compiler read, from the Make rule that its `-MD` wrote. */
export function prerequisitesIn(text: string): string[] {
  const rule = text.replaceAll("\\\n", " ");
  const words = rule.slice(rule.search(/:\s/) + 1).match(/(?:\\[ #]|\S)+/g) ?? [];
  return words.map((word) => word.replace(/\\([ #])|\$(\$)/g, "$1$2"));
}
