/** The fields of a component's stanza, in Hpack's order. */

import type { Completed, Component } from "./components.ts";
import { byName } from "./order.ts";
import { type Element, field, listField, pathsField, withVerbatim } from "./printer.ts";
import { type Requirement, showRequirement } from "./requirements.ts";
import { FOREIGN_SOURCES, itemsOf, type ListName } from "./section.ts";
import { showTools } from "./tools.ts";

/** What the format of the Cabal file asks of every stanza. */
interface Conventions {
  /** The `Paths` module, if it has to be declared as generated. */
  readonly declaredPaths?: string;
  readonly qualifiesTools: boolean;
}

export function stanzaOf(
  { stanza, name, settings }: Component,
  conventions: Conventions,
): { heading: string; elements: Element[] } {
  const isSuite = stanza === "test-suite" || stanza === "benchmark";
  const type = isSuite ? [field("type", "exitcode-stdio-1.0")] : [];
  return {
    heading: `${stanza} ${name}`.trimEnd(),
    elements: elementsOf(settings, conventions, type),
  };
}

export function dependencyFields(name: string, all: readonly Requirement[]): Element[] {
  const dependencies = byName(all);
  const mixins = dependencies.flatMap(({ name, mixins }) =>
    mixins.map((each) => `${name} ${each}`)
  );
  return [
    listField(name, "commas", dependencies.map(showRequirement)),
    listField("mixins", "commas", mixins),
  ];
}

function elementsOf(
  section: Completed,
  conventions: Conventions,
  first: Element[] = [],
): Element[] {
  const { values, modules } = section;
  const items = (name: ListName) => itemsOf(section, name);
  const lines = (name: ListName) => listField(name, "lines", items(name));
  const commas = (name: ListName) => listField(name, "commas", items(name));
  const words = (name: ListName, more: readonly string[] = []) =>
    field(name, [...items(name), ...more].join(" "));
  const folders = (name: string, paths: readonly string[]) =>
    listField(name, "lines", paths.map((path) => (path === "." ? "./" : path)));
  const ifSet = (name: string, value: string | undefined) => (value ? [field(name, value)] : []);

  const paths = [...modules.exposed, ...modules.other]
    .find((module) => module === conventions.declaredPaths && !modules.generated.includes(module));
  const tools = showTools(section.tools, conventions.qualifiesTools);
  const branches = section.conditionals.flatMap(({ condition, branches }) =>
    branches.map((branch, index) => {
      const heading = index === 0 ? `if ${condition}` : "else";
      return { heading, elements: elementsOf(branch, conventions) };
    })
  );
  return withVerbatim([
    ...first,
    ...ifSet("main-is", values.main),
    ...ifSet("exposed", values.exposed),
    ...ifSet("visibility", values.visibility),
    listField("exposed-modules", "lines", modules.exposed),
    listField("other-modules", "lines", modules.other),
    listField("autogen-modules", "lines", [...paths ? [paths] : [], ...modules.generated]),
    commas("reexported-modules"),
    commas("signatures"),
    folders("hs-source-dirs", [...new Set(items("source-dirs"))]),
    lines("default-extensions"),
    lines("other-extensions"),
    words("mhs-options"),
    words("ghc-options", section.mainOptions),
    words("ghc-prof-options"),
    words("ghc-shared-options"),
    words("ghcjs-options"),
    words("cpp-options"),
    words("asm-options"),
    words("cc-options"),
    words("cxx-options"),
    folders("include-dirs", items("include-dirs")),
    lines("install-includes"),
    ...FOREIGN_SOURCES.map((name) => pathsField(name, items(name))),
    folders("extra-lib-dirs", items("extra-lib-dirs")),
    lines("extra-libraries"),
    folders("extra-frameworks-dirs", items("extra-frameworks-dirs")),
    lines("frameworks"),
    words("ld-options"),
    listField("pkgconfig-depends", "commas", items("pkg-config-dependencies")),
    listField("build-tools", "commas", tools.bare),
    listField("build-tool-depends", "commas", tools.qualified),
    ...dependencyFields("build-depends", section.dependencies),
    ...ifSet("buildable", values.buildable),
    ...ifSet("default-language", values.language),
    ...branches,
  ], section.verbatim);
}
