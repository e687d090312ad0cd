/**
 * The files that options make a tool read. There are too many such options to list, so any word that
 * is the path of a file counts, unless its option is known to write it or to mean something else.
 */

import { delimiter, join } from "../../platform/files/path.ts";
import { sharedLibraryExtension } from "../../platform/platform.ts";
import { findTool } from "./find_tool.ts";
import { separateRuntimeOptions } from "./platform_rules.ts";
import type { Task } from "./task.ts";

/** Options that hand the rest of their word to another program. */
const PASSED_ON =
  /^(?:-opt(?:cxx|lo|lc|lm|las|windres|CmmP|JSP|[LPFcal])=?|--(?:cflag|lflag|cppopts)=|-fplugin-opt=[^:]*:)/;
const COMMA_LIST = /^-W[lpa],/;
const SEPARATOR = /^-(?:Xlinker|Xassembler|Xpreprocessor|fplugin-opt)$/;
const PROGRAM = /^(-pgm(?:cxx|lo|lc|lm|las|windres|CmmP|JSP|[LPFcal]))=?(.*)$/;
/** Options whose value may follow them without a space. */
const JOINED = /^(-include|-imacros|-MF|-[TLlDI])(?![=-])(.+)$/;
const NOT_READ =
  /^--?(?:o|output|Map|MF|MT|MQ|MD|MMD|dependency-file|out-implib|output-def|print-symbol-counts|why-extract|soname|h|install_name|rpath|with-rtsopts|main-is|package.*|this-.*|[DILl]|library|ddump-.*)$/;
/** Those of `NOT_READ` that, with no value of their own, leave the next word alone. */
const STANDS_ALONE = /^-(?:MM?D|ddump-.*)$/;
const LINKER_SCRIPT = /^--?(?:T|dT|script|default-script)$/;
const SCRIPT_INPUTS = /\b(?:INCLUDE\s+("[^"]+"|[^\s;]+)|(?:INPUT|GROUP|STARTUP)\s*\(([^)]*))/g;

/** A word that is no option, and the option before it. */
interface Value {
  readonly option: string;
  readonly text: string;
}

/** The files that exist. Those that do not are observed, so that one that appears is a change. */
export function namedFiles(task: Task, options: readonly string[]): string[] {
  const { paths, disk } = task;
  const values = valuesOf(task, options);
  const folders = [paths.source, ...valuesFor(values, "L", "library-path")];
  const files = new Set<string>();
  const add = (text: string, isScript: boolean) => {
    for (const folder of isScript ? folders : [paths.source]) {
      const path = paths.locate(text.startsWith("/") ? text : `${folder}/${text}`);
      if (files.has(path) || disk.isOutput(path) || !disk.inputs.isFile(path)) continue;
      files.add(path);
      if (!isScript || /\.(a|o|so)$/.test(path)) continue;
      for (const [, included, listed] of disk.inputs.readText(path)!.matchAll(SCRIPT_INPUTS)) {
        for (const name of (included ?? listed!).match(/[^\s,"(]+/g) ?? []) add(name, true);
      }
    }
  };
  for (const { option, text } of values) {
    if (option.startsWith("-pgm")) {
      // The value of `-pgmP` may go on with options.
      const program = findTool(task, text) ?? findTool(task, text.split(" ")[0]!);
      if (program) files.add(program);
    } else if (!NOT_READ.test(option)) {
      add(text, LINKER_SCRIPT.test(option) || /\.lds?$/.test(text));
    }
  }
  return [...files];
}

/** Those that the options name, and those of the libraries that did not come with GHC. */
export function systemLibraryNames(task: Task, options: readonly string[]): string[] {
  const inherited = task.closure.flatMap(({ unit, database }) =>
    database ? unit.extraLibraries : []
  );
  return [...new Set([...valuesFor(valuesOf(task, options), "l", "library"), ...inherited])];
}

/** Where the linker may find system libraries, outside its default folders. */
export function systemLibraryFiles(task: Task, options: readonly string[]): string[] {
  const { paths, closure, disk, toolchain } = task;
  const units = closure.filter(({ database }) => database).map(({ unit }) => unit);
  const values = valuesOf(task, options);
  const folders = [
    ...valuesFor(values, "L", "library-path"),
    ...units.flatMap((unit) => unit.libraryDirectories),
    ...disk.inputs.variable("LIBRARY_PATH")?.split(delimiter) ?? [],
  ].map((folder) => paths.locate(folder)).filter((folder) => !disk.isOutput(folder));
  const endings = ["a", sharedLibraryExtension(toolchain.platform)];
  const files = systemLibraryNames(task, options).flatMap((name) =>
    name.startsWith(":") ? [name.slice(1)] : endings.map((ending) => `lib${name}.${ending}`)
  );
  return [...new Set(folders)].flatMap((folder) => files.map((file) => join(folder, file)));
}

/** GHC's options without those that only a link, or only the `unused` programs, would read. */
export function withoutLinking(options: readonly string[], unused?: RegExp): string[] {
  const isDropped = (word: string) => /^-(?:opt|pgm)l(?!o$|c$)/.test(word) || unused?.test(word);
  return options.filter((word, index) => {
    const before = options[index - 1] ?? "";
    const isValue = /^-(?:opt|pgm)\w$/.test(before) && isDropped(before);
    return !isDropped(word) && !isValue && !/^[^-].*\.(?:a|o|so|dylib)$/.test(word);
  });
}

function valuesFor(values: readonly Value[], short: string, long: string): string[] {
  return values.filter(({ option }) => option === `-${short}` || option === `--${long}`)
    .map(({ text }) => text);
}

function valuesOf({ paths, disk }: Task, options: readonly string[]): Value[] {
  const values: Value[] = [];
  const responseFiles = new Set<string>();
  let option = "";
  const take = (word: string): void => {
    if (word === "" || SEPARATOR.test(word)) return;
    if (PASSED_ON.test(word)) return take(word.replace(PASSED_ON, ""));
    if (COMMA_LIST.test(word)) return word.split(",").slice(1).forEach(take);
    if (word.startsWith("@")) return expand(paths.locate(word.slice(1)));
    const [, name, value] = word.startsWith("-")
      ? PROGRAM.exec(word) ?? JOINED.exec(word) ?? /^([^=]*)=?(.*)$/s.exec(word)!
      : [word, option, word];
    option = value || STANDS_ALONE.test(name!) ? "" : name!;
    if (value) values.push({ option: name!, text: value });
  };
  const expand = (path: string) => {
    if (responseFiles.has(path) || !disk.inputs.isFile(path)) return;
    responseFiles.add(path);
    values.push({ option: "@", text: path });
    responseWords(disk.inputs.readText(path) ?? "").forEach(take);
  };
  separateRuntimeOptions(options).own.forEach(take);
  return values;
}

/** As GCC reads a response file: both kinds of quote group, and a backslash escapes anywhere. */
function responseWords(text: string): string[] {
  const words = text.match(/(?:\\.|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|[^\s"'\\])+/gs) ?? [];
  return words.map((word) => word.replace(/\\(.)|["']/gs, "$1"));
}
