/** The format before Cabal 1.2, which had fields only. */

import { COMPONENT_FIELDS } from "./component_fields.ts";
import type { Element, Field, Section } from "./layout.ts";

/**
 * Gives a flat file the sections that it implies, and leaves any other file alone. Each
 * `executable` field starts an executable, library fields before the first make the library, and
 * the `build-depends` among those serve every component.
 */
export function addImpliedSections(elements: readonly Element[]): readonly Element[] {
  if (!elements.every((element) => element.kind === "field")) return elements;
  const header: Field[] = [];
  const shared: Field[] = [];
  const library: Field[] = [];
  const executables: { heading: Field; fields: Field[] }[] = [];
  for (const field of elements) {
    if (field.name === "executable") executables.push({ heading: field, fields: [] });
    else if (executables.length > 0) executables.at(-1)!.fields.push(field);
    else if (field.name === "build-depends") shared.push(field);
    else (COMPONENT_FIELDS.library.has(field.name) ? library : header).push(field);
  }
  const section = (name: string, start: Field, text: string, fields: Field[]): Section => {
    const { offset, line, column } = start;
    const argument = { ...(start.value[0] ?? { offset, line, column }), text };
    return {
      kind: "section",
      name,
      offset,
      line,
      column,
      argument,
      elements: shared.concat(fields),
    };
  };
  return [
    ...header,
    ...(library[0] ? [section("library", library[0], "", library)] : []),
    ...executables.map(({ heading, fields }) =>
      section("executable", heading, heading.value.map(({ text }) => text).join(" "), fields)
    ),
  ];
}
