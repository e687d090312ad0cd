/** Dependencies and tools, which may be written as text, as a list or as a mapping. */

import { compareText } from "../../platform/text/order.ts";
import type { YamlNode } from "../../platform/text/yaml.ts";
import { Cursor } from "../cabal/cursor.ts";
import { parseRange, readOptionalRange } from "../cabal/version.ts";
import { showConstraint } from "./constraint.ts";
import { Fields, type Findings, listOf, type Located, numeral, type Read, text } from "./reader.ts";

export interface Requirement extends Pick<Located, "place"> {
  /** With its libraries or its executable, as in `package:{a,b}`. */
  readonly name: string;
  /** Empty for any version. */
  readonly constraint: string;
  readonly mixins: readonly string[];
}

type Kind = "dependency" | "build tool" | "system build tool";

const NAME = /[\p{L}\p{N}]+(?:-[\p{L}\p{N}]+)*/uy;
const PROGRAM = /[\p{L}\p{N}_+]+(?:-[\p{L}\p{N}_+]+)*/uy;

/** Hpack once took a dependency's source from these. It still accepts them, to no effect. */
const SOURCE_FIELDS = ["path", "git", "github", "ref", "subdir"];

export function requirements(kind: Kind, findings: Findings): Read<Requirement[]> {
  const details = (fields: Fields) => {
    for (const name of SOURCE_FIELDS) fields.optional(name, text);
    return {
      constraint: fields.optional("version", constraint) ?? "",
      mixins: (kind === "dependency" && fields.optional("mixin", listOf(text))) || [],
    };
  };
  const item = (node: YamlNode): Requirement => {
    const { place } = node;
    if (node.kind !== "mapping") return { place, mixins: [], ...parse(kind, node, findings) };
    return Fields.read(node, findings, (fields) => {
      return { place, name: fields.required("name", text), ...details(fields) };
    });
  };
  return (node) => {
    if (node.kind !== "mapping") return listOf(item)(node);
    return node.entries.map(({ key: name, place, value }) =>
      value.kind === "mapping"
        ? { name, place, ...Fields.read(value, findings, details) }
        : { name, place, constraint: constraint(value), mixins: [] }
    );
  };
}

export function showRequirement(requirement: Pick<Requirement, "name" | "constraint">): string {
  return `${requirement.name} ${requirement.constraint}`.trimEnd();
}

/** A bare version stands for exactly that version. */
function constraint(node: YamlNode): string {
  if (node.kind === "null") return "";
  return showConstraint(parseRange(numeral(node).replace(/^(?=\s*[\d{])/, "=="), node.place));
}

function parse(
  kind: Kind,
  node: YamlNode,
  findings: Findings,
): Pick<Requirement, "name" | "constraint"> {
  const source = text(node);
  return new Cursor(source, `the ${kind} \`${source}\``, () => node.place).whole((cursor) => {
    let name = cursor.require(kind === "system build tool" ? PROGRAM : NAME, "a name");
    if (kind !== "system build tool" && cursor.take(":")) {
      name += kind === "dependency"
        ? readLibraries(cursor, name, findings)
        : `:${cursor.require(NAME, "the name of an executable")}`;
    }
    if (cursor.seesMatch(/\d/y)) cursor.expected("a bound", "Write `==` or `>=` before a version.");
    return { name, constraint: showConstraint(readOptionalRange(cursor)) };
  });
}

/** What follows the package's name: nothing for its main library alone. */
function readLibraries(cursor: Cursor, owner: string, findings: Findings): string {
  const readName = () => cursor.require(NAME, "the name of a library");
  const isSet = cursor.take("{");
  const names = new Set(isSet ? cursor.separated(",", readName) : [readName()]);
  if (isSet) cursor.expect("}");
  const hasMain = names.delete(owner);
  const others = [...names].sort(compareText);
  if (others.length === 0) return "";
  if (!hasMain) return others.length === 1 ? `:${others[0]}` : `:{${others.join(",")}}`;
  // Earlier releases lose the main library.
  findings.needs([0, 39, 5]);
  return `:{${[owner, ...others].join(",")}}`;
}
