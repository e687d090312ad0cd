/** The `build-depends` of a Cabal file, and which components each of them reaches. */

import { parseCabalFile } from "../cabal/cabal_file.ts";
import { addImpliedSections } from "../cabal/flat_format.ts";
import { cursorOver, type Field, parseLayout, placeOf, type Section } from "../cabal/layout.ts";
import { dependencySpans, itemSpans } from "../cabal/spans.ts";
import { readMixin, readTokens } from "../cabal/values.ts";
import { CabalLines } from "./cabal_field.ts";
import { componentKey, type DependencyList, type Manifest } from "./dependency_list.ts";

interface Reach {
  readonly users: Set<string>;
  readonly isShared: boolean;
  isConditional: boolean;
}

const FIELD = "build-depends";

export function readCabalLists(text: string, file: string): Manifest {
  const lines = new CabalLines(text);
  const sections = addImpliedSections(parseLayout(text, file))
    .filter((element) => element.kind === "section");
  const components = new Map(
    parseCabalFile(text, file).components.map((component) => [
      componentKey(component),
      sections.find(({ line }) => line === component.place.line)!,
    ]),
  );
  const reached = [...fieldsOf(components, sections, file)];
  const dependencies = reached.filter(([{ name }]) => name === FIELD)
    .map(([field, reach]) => ({ field, reach, items: dependencySpans(field, file) }));

  const lists = dependencies.map((list): DependencyList => ({
    ...list.reach,
    place: placeOf(list.field, file),
    entries: list.items.map(({ name, nameEnd, end }) => {
      return { name, bounds: text.slice(nameEnd, end) };
    }),
    insert: (index, { name, bounds }) => lines.insertItem(list, index, name + bounds, dependencies),
    remove: (index) => lines.removeItem(list, index),
    setBounds(index, bounds) {
      const { nameEnd, end } = list.items[index]!;
      return lines.splice(nameEnd, end, bounds);
    },
  }));
  const companions = reached.filter(([{ name }]) => name === "mixins").map(([field, { users }]) => {
    const items = itemSpans(field, file, readMixin);
    const entries = items.map((mixin) => ({ name: mixin.package, bounds: "" }));
    return { users, entries, remove: (index: number) => lines.removeItem({ field, items }, index) };
  });
  const [first] = dependencies;
  const spelling = first ? text.substring(first.field.offset).slice(0, FIELD.length) : FIELD;
  return {
    lists,
    companions,
    startList: (component, { name, bounds }) =>
      lines.addField(components.get(component)!, spelling, name + bounds),
  };
}

/** Every field that a component has, under any condition and through any `import`. */
function fieldsOf(
  components: ReadonlyMap<string, Section>,
  sections: readonly Section[],
  file: string,
): Map<Field, Reach> {
  const fields = new Map<Field, Reach>();
  const stanzaNamed = (name: string, before: number) =>
    sections.filter((each) =>
      each.name === "common" && each.offset < before &&
      cursorOver(each, file).whole(readTokens)[0] === name
    );
  for (const [user, component] of components) {
    const visit = (section: Section, isShared: boolean, isConditional: boolean): void => {
      for (const element of section.elements) {
        if (element.kind === "section") {
          if (["if", "elif", "else"].includes(element.name)) visit(element, isShared, true);
        } else if (element.name === "import") {
          const names = cursorOver(element, file).whole(readTokens);
          for (const stanza of names.flatMap((name) => stanzaNamed(name, section.offset))) {
            visit(stanza, true, isConditional);
          }
        } else {
          const reach = fields.get(element) ?? { users: new Set(), isShared, isConditional };
          reach.users.add(user);
          reach.isConditional ||= isConditional;
          fields.set(element, reach);
        }
      }
    };
    visit(component, false, false);
  }
  return fields;
}
