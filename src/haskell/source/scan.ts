/**
 * What a source file says about its needs, found without preprocessing it. Every answer errs on
 * the side of needing more: branches of CPP count unless no supported GHC can take them, and so
 * may code that is commented out.
 */

import { withoutDeadBranches } from "./dead_branches.ts";
import { readSyntax, type Syntax } from "./syntax.ts";

export interface Scan extends Syntax {
  /** From the module header. */
  readonly module?: string;
  /** The names in all lines that look like a header, since CPP may choose among several. */
  readonly headers: readonly string[];
  readonly imports: readonly string[];
  /** Headers named by `#include`, `__has_include` and `capi` imports. */
  readonly includes: readonly string[];
  /** Whether its pragmas let GHC run code: splices, quasi-quotes, annotations or plugins. */
  readonly runsCode: boolean;
  /** Its annotations. Of one that is a string literal, no other code can shape the value. */
  readonly annotations: "none" | "literal" | "computed";
  /** The words of its `OPTIONS_GHC` pragmas, and its extensions as `-X` options. */
  readonly options: readonly string[];
  /** The program of `-F -pgmF`. */
  readonly preprocessor?: string;
  /** Whether it mentions `runIO`, through which a splice can read a file without saying so. */
  readonly runsIO: boolean;
  /** Whether it has any other way for a splice to do I/O. */
  readonly hasEffects: boolean;
  /** Whether it has a macro that stands for the time at which it is compiled. */
  readonly readsClock: boolean;
  /** Whether it may use more of a `Paths_` module than the version. */
  readonly usesPaths: boolean;
  /** String literals that could be paths, and those of them that stand in a splice. */
  readonly paths: readonly string[];
  readonly splicePaths: readonly string[];
}

export const CLOCK_MACRO = /\b__(?:DATE|TIME|TIMESTAMP)__\b/;

const HEADER = /^[> \t]*module\s+(\p{Lu}[\p{L}\d_.']*)/gmu;
const IMPORT =
  /^[> \t]*import\s+(?:\{-#\s*SOURCE\s*#-\}\s*)?(?:safe\s+)?(?:qualified\s+)?(?:"[^"\n]*"\s*)?(\p{Lu}[\p{L}\d_.']*)/gmu;
const INCLUDE =
  /(?:^[ \t]*#[ \t]*include[ \t]*["<]|__has_include *\( *["<]|\b(?:capi\s+(?:\w+\s+)?|CTYPE\s+)"(?:static )?(?=\S+\.h\b))([^">\s]+)/gm;
const PRAGMA = /\{-#((?:(?!\{-#)[^]){0,20000}?)#-\}/g;
const RUNS_CODE = /TemplateHaskell(?!Quotes)|QuasiQuotes|-fplugin\b(?!-)|-fth\b|^\s*ANN\b/i;
/** Options that bring in a preprocessor, a header, or a macro that may stand for a splice. */
const REWRITES = /^-F$|^-pgm[LP]|^(-optP=?)?(-include|-imacros|@|-D.*[$[\s])/;
const LITERAL_ANNOTATION =
  /^\s*ANN\s+(?:type\s+)?\S+\s+(?:"[^"\\]*"|\("[^"\\]*"\s*::\s*String\))\s*$/;
const USES_PATHS =
  /\bPaths_\w*\b(?!\.version\b|\s+(?:qualified\s+)?(?:as\s+[\w.]+\s*)?\(\s*(?:version\s*)?\))/;
const PATH_LITERAL = /"([^"\\\s/][^"\\\n]{0,199})"/g;
/** A splice with at most one level of inner brackets, or a naked one at the top level. */
const SPLICE = /\$\((?:[^()]|\([^()]{0,400}\)){0,400}\)|^[a-z][\w.']* +"[^"\n]+" *$/gm;

export function scan(text: string, isLiterate: boolean): Scan {
  const pragmas = matches(withoutDeadBranches(text), PRAGMA);
  const annotations = pragmas.filter((pragma) => /^\s*ANN\b/i.test(pragma));
  const areLiteral = annotations.every((pragma) => LITERAL_ANNOTATION.test(pragma));
  const code = isLiterate ? literateCode(text) : text;
  const runsIO = /\b(?:runIO|qRunIO)\b/.test(text);
  return {
    ...readSyntax(code),
    module: moduleName(code),
    headers: matches(text, HEADER),
    imports: matches(text, IMPORT),
    includes: matches(text, INCLUDE),
    runsCode: pragmas.some((pragma) => RUNS_CODE.test(pragma)),
    annotations: annotations.length === 0 ? "none" : areLiteral ? "literal" : "computed",
    options: pragmas.flatMap(optionsIn),
    preprocessor: programIn(pragmas.flatMap((pragma) => pragma.split(/\s+/)), "-pgmF"),
    runsIO,
    hasEffects: runsIO || /\b(?:liftIO|unsafe\w*IO|foreign\s+import|getPackageRoot)\b/.test(text),
    readsClock: CLOCK_MACRO.test(text),
    usesPaths: USES_PATHS.test(text),
    paths: matches(text, PATH_LITERAL).filter((literal) => /^\S*[./]\w+$/.test(literal)),
    splicePaths: matches((text.match(SPLICE) ?? []).join("\n"), PATH_LITERAL),
  };
}

/** Whether GHC options or extensions make every module that they apply to run code. */
export function optionsRunCode(options: readonly string[]): boolean {
  return options.some((option) =>
    /^(-X)?(TemplateHaskell|QuasiQuotes)$|^-fplugin(=|$)/.test(option)
  );
}

/**
 * Whether a module really has something that runs the code of others. `scans` are of its file and
 * of those that it includes. `isRewritten` says that GHC reads another text than the one scanned.
 */
export function usesCode(
  scans: readonly Scan[],
  options: readonly string[],
  isRewritten: boolean,
): boolean {
  const all = [...options, ...scans.flatMap((each) => each.options)];
  const has = (option: RegExp) => all.some((each) => option.test(each));
  const mayHave = (what: "hasSplice" | "hasQuasiQuote") =>
    isRewritten || has(REWRITES) || scans.some((each) => each[what]);
  return has(/^-fplugin(=|$)/) ||
    (has(/^(-X)?TemplateHaskell$|^-fth$/) && mayHave("hasSplice")) ||
    (has(/^(-X)?QuasiQuotes$/) && mayHave("hasQuasiQuote")) ||
    scans.some(({ annotations }) =>
      annotations === "computed" || (annotations === "literal" && has(/RebindableSyntax/))
    );
}

/** The program that a flag such as `-pgmF` names. */
export function programIn(options: readonly string[], flag: string): string | undefined {
  const index = options.findLastIndex((option) => option.startsWith(flag));
  if (index < 0) return undefined;
  return options[index]!.slice(flag.length).replace(/^=/, "") || options[index + 1];
}

function optionsIn(pragma: string): string[] {
  const [kind = "", ...words] = pragma.trim().split(/\s+/);
  if (/^OPTIONS(_GHC)?$/i.test(kind)) return words.map((word) => word.replaceAll('"', ""));
  const extensions = /^LANGUAGE$/i.test(kind) ? words.join(" ").match(/\w+/g) : undefined;
  return extensions?.map((name) => `-X${name}`) ?? [];
}

function matches(text: string, pattern: RegExp): string[] {
  return [...new Set([...text.matchAll(pattern)].map((match) => match[1]!))];
}

/** The first `module` outside comments, unless an import or a string comes before it. */
function moduleName(text: string): string | undefined {
  let depth = 0;
  let isInHeader = false;
  const tokens = /\{-|-\}|--|"|[\p{L}_][\p{L}\d_.']*|^#/gmu;
  for (let token; (token = tokens.exec(text));) {
    if (token[0] === "{-") depth++;
    else if (token[0] === "-}") depth = Math.max(0, depth - 1);
    else if (depth > 0) continue;
    else if (token[0] === "--" || token[0] === "#") {
      tokens.lastIndex = text.indexOf("\n", token.index) + 1 || text.length;
    } else if (isInHeader) return /^\p{Lu}/u.test(token[0]) ? token[0] : undefined;
    else if (token[0] === "module") isInHeader = true;
    else if (token[0] === "import" || token[0] === '"') return undefined;
  }
  return undefined;
}

/** The lines behind `>`, and those in LaTeX's code blocks or, for `markdown-unlit`, in fences. */
function literateCode(text: string): string {
  let isInBlock = false;
  return text.split("\n").flatMap((line) => {
    if (/^\s*(\\begin\{code\}|(```|~~~).*\bhaskell\b)/.test(line)) isInBlock = true;
    else if (/^\s*(\\end\{code\}|```|~~~)/.test(line)) isInBlock = false;
    else if (isInBlock || /^#\s*(define|include|if|el|endif)/.test(line)) return line;
    else if (line.startsWith(">")) return ` ${line.slice(1)}`;
    return [];
  }).join("\n");
}
