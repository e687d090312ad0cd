/** All that a component's sources and options mention, under every condition and branch of CPP. */

import type { DeclaredComponent } from "../../../haskell/cabal/cabal_file.ts";
import type { Settings } from "../../../haskell/cabal/component_fields.ts";
import type { Component } from "../../../haskell/cabal/description.ts";
import { scan } from "../../../haskell/source/scan.ts";
import { readBytes, stat } from "../../../platform/files/files.ts";
import { dirname, extname, resolve } from "../../../platform/files/path.ts";
import { decodeText } from "../../../platform/text/text.ts";
import { possibleSettings } from "./conditions.ts";

export interface Mentions {
  /** Imported, re-exported, or named in an option or a macro. */
  readonly modules: ReadonlySet<string>;
  /** What may be the name of a package or a program. */
  readonly words: ReadonlySet<string>;
  /** Whether it has C, calls C, or includes a header that is not its own. */
  readonly usesC: boolean;
  /** Why some of its imports cannot be known, if so. */
  readonly blindSpot?: string;
}

type ListKey = {
  [Key in keyof Settings]-?: Settings[Key] extends readonly string[] ? Key : never;
}[keyof Settings];

const EXTENSIONS = "hs lhs hs-boot lhs-boot hsig lhsig hsc chs x y ly cpphs".split(" ");
const MODULE = /\p{Lu}[\p{L}\d_']*(?:\.\p{Lu}[\p{L}\d_']*)*/gu;

/** What the code that Alex and Happy write may import, besides modules of `base`. */
const GENERATED_IMPORTS = ["Data.Array", "Data.Array.Base"];
const WRAPPER_IMPORTS: readonly (readonly [RegExp, string])[] = [
  [/%wrapper\s+"[^"]*bytestring/i, "Data.ByteString"],
  [/%wrapper\s+"[^"]*text/i, "Data.Text"],
];

/** `configured` are the GHC options that the project file gives the package. */
export function mentionsOf(
  directory: string,
  declared: DeclaredComponent,
  component: Component,
  configured: readonly string[],
): Mentions {
  const settings = possibleSettings(declared.block);
  const all = (...keys: ListKey[]) =>
    settings.flatMap((it) => keys.flatMap((key) => it[key] ?? []));
  const options = [
    ...configured,
    ...all("ghcOptions", "ghcProfilingOptions", "ghcSharedOptions", "cppOptions"),
  ];
  const added = (flag: string) =>
    options.filter((it) => it.startsWith(flag)).flatMap((it) => it.slice(2).split(":"));
  const roots = [...component.sourceDirectories, ...all("sourceDirectories"), ...added("-i")];
  const headerFolders = [".", ...all("includeDirectories"), ...added("-I")];
  const existing = (folders: readonly string[], names: readonly string[]) =>
    [...new Set(folders)].flatMap((folder) => names.map((name) => resolve(directory, folder, name)))
      .filter((path) => stat(path)?.isFile);
  const sourcesAt = (stem: string) => existing(roots, EXTENSIONS.map((it) => `${stem}.${it}`));
  const sourcesOf = (module: string) => sourcesAt(module.replaceAll(".", "/"));
  const mainSources = (
    file: string,
  ) => [...existing(roots, [file]), ...sourcesAt(file.replace(/\.\w+$/, ""))];

  const reexports = settings.flatMap((it) => it.reexports ?? []);
  const modules = new Set(["Prelude", ...reexports.map(({ original }) => original)]);
  const words = new Set([...all("legacyExtensions"), ...component.systemTools]);
  const note = (text: string) => {
    for (const [module] of text.matchAll(MODULE)) modules.add(module);
    for (const word of text.split(/[\s=]+|(?<=^|\s)-pgm[FLP]|(?<=^|\s)-package(?!-)/)) {
      words.add(word);
    }
  };
  options.forEach(note);
  // Cabal writes the main module of such a suite.
  if (component.type === "detailed-0.9") modules.add("Distribution.Simple.Test.LibV09");
  let usesC = all("cSources", "cxxSources", "cmmSources", "asmSources", "includes").length > 0 ||
    /\.c(c|pp|xx|\+\+)?$/.test(component.mainFile ?? "");
  let preprocessor = options.includes("-F");

  const listed = [
    ...all("exposedModules", "otherModules", "signatures"),
    ...settings.flatMap((it) => it.testModule ?? []),
  ];
  const files = new Set([
    ...listed.flatMap(sourcesOf),
    ...settings.flatMap((it) => it.mainFile ?? []).flatMap(mainSources),
  ]);
  const followed = new Set(listed);
  for (const file of files) {
    const text = decodeText(readBytes(file) ?? new Uint8Array());
    const found = readSource(text, extname(file));
    found.directives.forEach(note);
    for (const word of found.words) words.add(word);
    for (const module of found.imports) modules.add(module);
    preprocessor ||= found.hasPreprocessor;
    usesC ||= /\bforeign\s+import\b|\{#/.test(text);
    for (const name of found.includes) {
      const headers = existing([dirname(file), ...headerFolders, ...roots], [name]);
      usesC ||= headers.length === 0;
      for (const header of headers) files.add(header);
    }
    // GHC also compiles modules that the Cabal file forgets to list.
    for (const module of modules.difference(followed)) {
      followed.add(module);
      for (const source of sourcesOf(module)) files.add(source);
    }
  }

  const { exposedModules, otherModules, virtualModules, mainFile } = component;
  const absent =
    [...exposedModules, ...otherModules].find((module) =>
      !/^(Paths|PackageInfo)_/.test(module) && !virtualModules.includes(module) &&
      sourcesOf(module).length === 0
    ) ?? (mainFile && mainSources(mainFile).length === 0 ? mainFile : undefined);
  const blindSpot = preprocessor
    ? "a preprocessor writes some of its code"
    : component.unmodelledFields.includes("code-generators")
    ? "it has `code-generators`"
    : absent && `\`${absent}\` has no source file`;
  return { modules, words, usesC, blindSpot };
}

function readSource(text: string, extension: string) {
  // Prose and grammars are not Haskell, so what looks like a comment there may be none.
  const code = /^\.(hs|hs-boot|hsig|hsc|chs)$/.test(extension) ? withoutComments(text) : text;
  // An import may also follow `where`, a brace or a semicolon, and go on over several lines.
  const { imports } = scan(
    code.replace(/^>/gm, "").replace(/\bimport\b\s*(?:splice\b|quote\b)?/g, "\nimport "),
    false,
  );
  const pragmas = code.match(/\{-#\s*OPTIONS[^]*?#-\}/gi) ?? [];
  const isGrammar = /^\.(x|y|ly)$/.test(extension);
  return {
    imports: [
      ...imports,
      ...isGrammar ? GENERATED_IMPORTS : [],
      ...WRAPPER_IMPORTS.filter(([wrapper]) => isGrammar && wrapper.test(text)).map(([, module]) =>
        module
      ),
    ],
    includes: scan(text, false).includes,
    directives: [
      ...pragmas,
      ...text.match(/^[ \t]*#[ \t]*define\b(?:.*\\\r?\n)*.*/gm) ?? [],
      // The examples that `doctest` runs are in comments.
      ...text.match(/>>>\s*import\b.*/g) ?? [],
      // CPP may choose the module of an import that has begun.
      ...code.match(/\bimport\b(?:\s+qualified)?\s*\n#[^]*?\n#\s*endif/g) ?? [],
    ],
    words: [
      ...Array.from(
        text.matchAll(/\b(?:MIN_)?VERSION_(\w+)/g),
        ([, name]) => name!.replaceAll("_", "-"),
      ),
      ...Array.from(text.matchAll(/"([\w-]+)[" ]/g), ([, word]) => word!),
    ],
    hasPreprocessor: pragmas.some((pragma) => /\s-F\s/.test(pragma)),
  };
}

/** Pragmas stay. Imports come before all expressions, so no quasi-quote can confuse this in time. */
function withoutComments(text: string): string {
  const tokens =
    /\{-#[^]*?#-\}|\{-|-\}|(?<![-!#$%&*+./<=>?@\\^|~:])--(?=-*(?![-!#$%&*+./<=>?@\\^|~:]))|"(?:[^"\\\n]|\\.)*"|^#.*/gm;
  let [code, kept, depth] = ["", 0, 0];
  for (let token; (token = tokens.exec(text));) {
    if (depth > 0 && !/^(\{-|-\})/.test(token[0])) tokens.lastIndex = token.index + 1;
    else if (token[0] === "{-" && depth++ === 0) {
      [code, kept] = [code + text.slice(kept, token.index), token.index];
    } else if (token[0] === "-}" && depth > 0 && --depth === 0) {
      [code, kept] = [`${code} `, tokens.lastIndex];
    } else if (token[0] === "--") {
      code += text.slice(kept, token.index);
      kept = tokens.lastIndex = (text.indexOf("\n", token.index) + 1 || text.length + 1) - 1;
    }
  }
  return code + text.slice(kept);
}
