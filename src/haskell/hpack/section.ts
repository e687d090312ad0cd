/** The settings of a component, of a branch of a condition, or of the whole package. */

import type { Place } from "../../platform/error.ts";
import type { YamlNode } from "../../platform/text/yaml.ts";
import type { Version } from "../cabal/version.ts";
import { byName } from "./order.ts";
import {
  boolean,
  entries,
  Fields,
  type Findings,
  invalid,
  listOf,
  type Located,
  located,
  numeral,
  switchOf,
  text,
} from "./reader.ts";
import { type Requirement, requirements } from "./requirements.ts";

/** Tests and benchmarks have the fields of executables. */
export type SectionKind = "shared" | "library" | "executable";

/** The lists that hold wildcards. */
export const FOREIGN_SOURCES = ["asm-sources", "c-sources", "cxx-sources", "js-sources"] as const;

const SHARED_LISTS = [
  ...FOREIGN_SOURCES,
  "source-dirs",
  "pkg-config-dependencies",
  "default-extensions",
  "other-extensions",
  "mhs-options",
  "ghc-options",
  "ghc-prof-options",
  "ghc-shared-options",
  "ghcjs-options",
  "cpp-options",
  "asm-options",
  "cc-options",
  "cxx-options",
  "ld-options",
  "extra-lib-dirs",
  "extra-libraries",
  "extra-frameworks-dirs",
  "frameworks",
  "include-dirs",
  "install-includes",
] as const;
const EXECUTABLE_LISTS = [...SHARED_LISTS, "other-modules", "generated-other-modules"] as const;
const LIBRARY_LISTS = [
  ...EXECUTABLE_LISTS,
  "exposed-modules",
  "generated-exposed-modules",
  "reexported-modules",
  "signatures",
] as const;
const LISTS = { shared: SHARED_LISTS, executable: EXECUTABLE_LISTS, library: LIBRARY_LISTS };

export type ListName = typeof LIBRARY_LISTS[number];
type ValueName = "language" | "buildable" | "exposed" | "visibility" | "main";

const INTRODUCED: Partial<Record<ListName, Version>> = {
  "ghc-shared-options": [0, 35, 2],
  "asm-options": [0, 37, 0],
  "asm-sources": [0, 37, 0],
  "mhs-options": [0, 39, 1],
};

/** Lines to copy, or fields that replace Hpack's own. An empty value removes the field. */
export type Verbatim = string | readonly { readonly name: string; readonly value: string }[];

export interface Section {
  /** A list that is absent may be inferred; one that is empty may not. */
  readonly lists: Readonly<Partial<Record<ListName, readonly Located[]>>>;
  readonly values: Readonly<Partial<Record<ValueName, string>>>;
  readonly dependencies: readonly Requirement[];
  readonly buildTools: readonly Requirement[];
  readonly systemTools: readonly Requirement[];
  readonly conditionals: readonly Conditional[];
  readonly verbatim: readonly Verbatim[];
}

export interface Conditional<Branch = Section> {
  readonly condition: string | boolean;
  readonly place: Place;
  /** The section for when it holds, and perhaps one for when it does not. */
  readonly branches: readonly Branch[];
}

export function readSection(fields: Fields, kind: SectionKind): Section {
  const { findings } = fields;
  const spelling = (name: ListName) => {
    if (name === "source-dirs") return fields.nameOr(name, "hs-source-dirs");
    if (name !== "pkg-config-dependencies") return name;
    return fields.nameOr(name, "pkgconfig-depends", { deprecated: false });
  };
  const lists = LISTS[kind].map((name) => {
    return [name, fields.optional(spelling(name), listOf(located), INTRODUCED[name])] as const;
  });
  const language = (node: YamlNode) => (node.kind === "null" ? "" : text(node));
  const values = Object.entries({
    language: fields.optional(fields.nameOr("language", "default-language"), language, [0, 35, 0]),
    buildable: fields.optional("buildable", boolean),
    ...kind === "executable" && { main: fields.optional(fields.nameOr("main", "main-is"), text) },
    ...kind === "library" && {
      exposed: fields.optional("exposed", boolean),
      visibility: fields.optional("visibility", text),
    },
  });
  const required = (name: string, what: Parameters<typeof requirements>[0]) =>
    fields.optional(name, requirements(what, findings)) ?? [];
  return {
    lists: Object.fromEntries(lists.filter(([, items]) => items !== undefined)),
    values: Object.fromEntries(values.filter(([, value]) => value !== undefined)),
    dependencies: required(fields.nameOr("dependencies", "build-depends"), "dependency"),
    buildTools: required(fields.nameOr("build-tools", "build-tool-depends"), "build tool"),
    systemTools: required("system-build-tools", "system build tool"),
    conditionals: fields.optional("when", listOf((node) => conditional(node, kind, findings))) ??
      [],
    verbatim: fields.optional("verbatim", listOf(verbatim)) ?? [],
  };
}

/** Lists are joined, and the later section's values win. */
export function mergeSections(earlier: Section, later: Section): Section {
  const lists = { ...earlier.lists };
  for (const name of Object.keys(later.lists) as ListName[]) {
    lists[name] = [...earlier.lists[name] ?? [], ...later.lists[name]!];
  }
  return {
    lists,
    values: { ...earlier.values, ...later.values },
    dependencies: [...earlier.dependencies, ...later.dependencies],
    buildTools: [...earlier.buildTools, ...later.buildTools],
    systemTools: [...earlier.systemTools, ...later.systemTools],
    conditionals: [...earlier.conditionals, ...later.conditionals],
    verbatim: [...earlier.verbatim, ...later.verbatim],
  };
}

export function itemsOf(section: Section, name: ListName): string[] {
  return section.lists[name]?.map((item) => item.text) ?? [];
}

/** The section and all of its branches, however deep. */
export function withBranches<
  Tree extends { conditionals: readonly Conditional<Tree>[] },
>(
  section: Tree,
): Tree[] {
  return [
    section,
    ...section.conditionals.flatMap(({ branches }) => branches.flatMap(withBranches)),
  ];
}

function conditional(node: YamlNode, kind: SectionKind, findings: Findings): Conditional {
  return Fields.read(node, findings, (fields) => {
    const test = fields.required("condition", (node) => {
      return { condition: switchOf(node) ?? text(node), place: node.place };
    });
    if (!fields.has("then") && !fields.has("else")) {
      return { ...test, branches: [readSection(fields, kind)] };
    }
    const branch = (name: string) =>
      fields.required(name, (node) => {
        if (entries(node).length === 0) {
          const hint = "With one branch, put its fields beside `condition`, negated if need be.";
          throw invalid(`\`${name}\` is empty`, node.place, hint);
        }
        return Fields.read(node, findings, (fields) => readSection(fields, kind));
      });
    return { ...test, branches: [branch("then"), branch("else")] };
  });
}

function verbatim(node: YamlNode): Verbatim {
  if (node.kind !== "mapping") return text(node);
  const show = (value: YamlNode) => {
    if (value.kind === "null") return "";
    return switchOf(value) === undefined ? numeral(value) : boolean(value);
  };
  return byName(node.entries.map(({ key, value }) => ({ name: key, value: show(value) })));
}
