/** A JSON Schema for `stack.yaml` and `config.yaml`, which gives editors completion and checks. */

import type { Schema } from "../../src/project/config/shapes.ts";
import { keyNames, keys } from "../../src/project/config/table.ts";
import { defaultOf, meaningOf } from "./configuration.ts";

interface Section {
  readonly type: readonly string[];
  readonly properties: Record<string, Section | Schema>;
  readonly additionalProperties: false;
}

export function projectSchema(): Schema {
  const root = section();
  for (const name of keyNames.toSorted()) {
    const { shape: { schema }, alias } = keys[name];
    // A key without a value counts as not set.
    const values = schema && { anyOf: [schema, { type: "null" }] };
    for (const spelling of alias ? [name, alias] : [name]) {
      const path = spelling.split(".");
      const parent = path.slice(0, -1)
        .reduce((outer, part) => (outer.properties[part] ??= section()) as Section, root);
      const description = meaningOf(name);
      parent.properties[path.at(-1)!] = { description, default: defaultOf(name), ...values };
    }
  }
  return {
    $schema: "http://json-schema.org/draft-07/schema#",
    title: "stack.yaml and config.yaml, as Cairn reads them",
    ...root,
  };
}

/** JSON with a line for each key, so that a change to one row of the table changes one line. */
export function showSchema(value: unknown, margin = ""): string {
  if (typeof value !== "object" || Array.isArray(value) || "description" in value!) {
    return JSON.stringify(value);
  }
  const lines = Object.entries(value!)
    .map(([name, part]) => `${margin}  "${name}": ${showSchema(part, `${margin}  `)}`);
  return `{\n${lines.join(",\n")}\n${margin}}`;
}

function section(): Section {
  return { type: ["object", "null"], properties: {}, additionalProperties: false };
}
