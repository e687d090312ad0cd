/** What the statements of a cabal-install project ask for, as far as `stack.yaml` can say it. Pure. */

import type { Cursor } from "../../../haskell/cabal/cursor.ts";
import { readToken } from "../../../haskell/cabal/haskell_string.ts";
import { cursorOver, type Field, placeOf, type Section } from "../../../haskell/cabal/layout.ts";
import {
  commaListOf,
  listOf,
  readBoolean,
  readOptions,
  readPackageName,
  readTokens,
} from "../../../haskell/cabal/values.ts";
import {
  anyVersion,
  readOptionalRange,
  type VersionRange,
} from "../../../haskell/cabal/version.ts";
import { CairnError, type Place } from "../../../platform/error.ts";
import type { Remark, Statements } from "./statements.ts";

/** `scope` is a package's name, `$locals` or `$everything`. */
type Scoped<Value> = Value & { readonly scope: string; readonly place: Place };

export interface CabalProject {
  readonly stackage?: string;
  compiler?: { readonly name: string; readonly place: Place };
  readonly packages: {
    readonly glob: string;
    readonly isOptional: boolean;
    readonly place: Place;
  }[];
  readonly repositories: Repository[];
  readonly bounds: Scoped<{ readonly range: VersionRange }>[];
  readonly flags: Scoped<{ readonly name: string; readonly isOn: boolean }>[];
  readonly options: Scoped<
    { readonly key: "ghc-options" | "configure-options"; readonly words: readonly string[] }
  >[];
  /** The packages whose bounds are relaxed, where `*` is all. */
  readonly relaxed: Set<string>;
  /** Keys of `stack.yaml` that take a list of folders, and those of its `build` section. */
  readonly folders: Map<string, string[]>;
  readonly switches: Map<string, boolean>;
  jobs?: number;
  readonly remarks: Remark[];
}

export interface Repository {
  readonly kind: "git" | "hg";
  readonly url: string;
  /** A commit, a tag or a branch. */
  readonly reference?: string;
  readonly subdirectories: readonly string[];
  readonly place: Place;
}

interface Reading {
  readonly project: CabalProject;
  readonly scope: string;
  readonly place: Place;
  readonly remark: (text: string) => void;
}

type Rule = (cursor: Cursor, reading: Reading) => void;

export const LOCALS = "$locals";
export const EVERYTHING = "$everything";

const FLAG = /[+-]?[\p{L}\d_][\p{L}\d_-]*/uy;
/** A glob may have commas between its braces. */
const LOCATION = /(?:\{[^{}]*(?:\{[^{}]*\}[^{}]*)*\}|[^\s,{])+/y;

const packages = (isOptional: boolean): Rule => (cursor, { project }) => {
  const read = listOf((cursor) => {
    const place = cursor.place()!;
    return {
      glob: cursor.sees('"') ? readToken(cursor) : cursor.require(LOCATION, "a path"),
      isOptional,
      place,
    };
  });
  project.packages.push(...read(cursor));
};
const options =
  (key: "ghc-options" | "configure-options", read: (cursor: Cursor) => string[]): Rule =>
  (cursor, { project, scope, place }) =>
    project.options.push({ key, words: read(cursor), scope, place });
const level = (flag: string, whenTrue: string): Rule =>
  options(
    "ghc-options",
    (cursor) => [flag + (cursor.match(/\d/y) ?? (readBoolean(cursor) ? whenTrue : "0"))],
  );
const folders = (key: string): Rule => (cursor, { project }) =>
  project.folders.set(key, [...project.folders.get(key) ?? [], ...readTokens(cursor)]);
const switches = (...keys: string[]): Rule => (cursor, { project }) => {
  const isOn = readBoolean(cursor);
  for (const key of keys) project.switches.set(key, isOn);
};
const suites = (command: string): Rule => (cursor, { remark }) => {
  if (readBoolean(cursor)) remark(`is not needed, since \`cairn ${command}\` builds them`);
};

/** These may also stand in a `package` section. */
const PACKAGE_RULES: Readonly<Record<string, Rule>> = {
  "flags": (cursor, reading) => readFlags(cursor, reading, reading.scope),
  "ghc-options": options("ghc-options", readOptions),
  "ghc-option": options("ghc-options", readOptions),
  "optimization": level("-O", "1"),
  "debug-info": level("-g", "2"),
  "split-sections": options(
    "ghc-options",
    (cursor) => readBoolean(cursor) ? ["-split-sections"] : [],
  ),
  "configure-options": options(
    "configure-options",
    (cursor) => readOptions(cursor).map((it) => `--configure-option=${it}`),
  ),
  "extra-include-dirs": folders("extra-include-dirs"),
  "extra-lib-dirs": folders("extra-lib-dirs"),
  "extra-prog-path": folders("extra-path"),
  "profiling": switches("library-profiling", "executable-profiling"),
  "library-profiling": switches("library-profiling"),
  "executable-profiling": switches("executable-profiling"),
  "tests": suites("test"),
  "benchmarks": suites("bench"),
};

const PROJECT_RULES: Readonly<Record<string, Rule>> = {
  ...PACKAGE_RULES,
  "packages": packages(false),
  "optional-packages": packages(true),
  "constraints": (cursor, reading) =>
    commaListOf((cursor) => readConstraint(cursor, reading))(cursor),
  "allow-newer": readRelaxations,
  "allow-older": readRelaxations,
  "keep-going": switches("keep-going"),
  "with-compiler": (cursor, { project, place }) =>
    project.compiler = { name: readToken(cursor), place },
  "jobs": (cursor, { project }) =>
    project.jobs = cursor.take("$ncpus")
      ? undefined
      : Number(cursor.require(/[1-9]\d*/y, "a number")),
};

export function interpret({ elements, stackage, remarks }: Statements): CabalProject {
  const project: CabalProject = {
    stackage,
    packages: [],
    repositories: [],
    bounds: [],
    flags: [],
    options: [],
    relaxed: new Set(),
    folders: new Map(),
    switches: new Map(),
    remarks: [...remarks],
  };
  for (const { element, file } of elements) {
    if (element.kind === "field") readField(project, element, file, PROJECT_RULES, LOCALS);
    else if (element.name === "source-repository-package") readRepository(project, element, file);
    else {
      const name = element.argument.text;
      const scope = element.name === "program-options"
        ? LOCALS
        : element.name === "package" && (name === "*" ? EVERYTHING : name);
      for (const inner of scope ? element.elements : [element]) {
        if (scope && inner.kind === "field") readField(project, inner, file, PACKAGE_RULES, scope);
        else {
          const heading = `${inner.name} ${(inner as Section).argument.text}`.trim();
          project.remarks.push({
            text: `\`${heading}\` has no counterpart`,
            place: placeOf(inner, file),
          });
        }
      }
    }
  }
  return project;
}

function readField(
  project: CabalProject,
  field: Field,
  file: string,
  rules: Readonly<Record<string, Rule>>,
  scope: string,
): void {
  const place = placeOf(field, file);
  const remark = (text: string) =>
    project.remarks.push({ text: `\`${field.name}\` ${text}`, place });
  if (!Object.hasOwn(rules, field.name)) return void remark("has no counterpart");
  const cursor = cursorOver(field, file);
  if (!cursor.atEnd) {
    cursor.whole((cursor) => rules[field.name]!(cursor, { project, scope, place, remark }));
  }
}

function readFlags(cursor: Cursor, { project, place }: Reading, scope: string): void {
  do {
    const word = cursor.require(FLAG, "a flag, such as `+fast` or `-debug`");
    project.flags.push({
      name: word.replace(/^[+-]/, "").toLowerCase(),
      isOn: !word.startsWith("-"),
      scope,
      place,
    });
  } while (cursor.seesMatch(FLAG));
}

/** `text ==2.1`, `any.text +simdutf`, `base installed` or `setup.Cabal <3.14`. */
function readConstraint(cursor: Cursor, reading: Reading): void {
  const { project, remark } = reading;
  const place = cursor.place()!;
  const qualifier = cursor.match(/(?:any|(?:[\p{L}\d-]+:)?setup)\./uy);
  const scope = readPackageName(cursor);
  const isForSetup = qualifier !== undefined && qualifier !== "any.";
  if (isForSetup || cursor.seesMatch(/(?:source|test|bench)\s*(?:,|$)/y)) {
    remark(
      `has \`${qualifier ?? ""}${scope} ${
        cursor.match(/[^,]*/y)?.trim()
      }\`, which has no counterpart`,
    );
  } else if (cursor.match(/installed(?=\s*(?:,|$))/y)) {
    project.bounds.push({ scope, range: anyVersion, place });
  } else if (cursor.seesMatch(/[(<=>^]|-(?:any|none)\s*(?:,|$)/y)) {
    project.bounds.push({ scope, range: readOptionalRange(cursor), place });
  } else readFlags(cursor, { ...reading, place }, scope);
}

/** `allow-newer-deps` relaxes all bounds of a package, where cabal-install can relax just one. */
function readRelaxations(cursor: Cursor, { project, remark }: Reading): void {
  const isAll = (word: string) => /^(\*|all|true)$/i.test(word);
  const words = readTokens(cursor).filter((word) => !/^(none|false)$/i.test(word));
  const pairs = words.map((word) => word.includes(":") ? word.split(":") : ["*", word]);
  for (const [user] of pairs) {
    project.relaxed.add(isAll(user!) ? "*" : user!.replace(/-[\d.]+$/, ""));
  }
  const narrow = pairs.filter(([, dependency]) => !isAll(dependency!));
  if (narrow.some(([user]) => isAll(user!))) remark("now relaxes every bound of every package");
  else if (narrow.length > 0) remark("now relaxes every bound of the packages before its colons");
}

function readRepository(project: CabalProject, section: Section, file: string): void {
  const place = placeOf(section, file);
  const values = (name: string) =>
    section.elements.filter((it) => it.name === name).flatMap((it) =>
      readTokens(cursorOver(it, file))
    );
  const [type, url] = ["type", "location"].map((name) => {
    const value = values(name).at(-1);
    if (value) return value;
    throw new CairnError("C-4731", `Cannot read \`${section.name}\`: it has no \`${name}\``, {
      place,
    });
  });
  for (const element of section.elements) {
    if (["type", "location", "tag", "branch", "subdir"].includes(element.name)) continue;
    project.remarks.push({
      text: `\`${element.name}\` has no counterpart`,
      place: placeOf(element, file),
    });
  }
  const kind = /^git$/i.test(type!) ? "git" : /^(hg|mercurial)$/i.test(type!) && "hg";
  if (!kind) {
    return void project.remarks.push({
      text: `A repository of the type \`${type}\` cannot be used`,
      place,
    });
  }
  const subdirectories = values("subdir").map((it) => it.replace(/^(\.(\/|$))+|\/+$/g, ""));
  project.repositories.push({
    kind,
    url: url!,
    reference: values("tag").at(-1) ?? values("branch").at(-1),
    subdirectories: subdirectories.length > 0 ? subdirectories : [""],
    place,
  });
}
