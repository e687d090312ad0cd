/** The `dependencies` of a `package.yaml`, and which components each of them reaches. */

import { Lines } from "../../platform/text/saved_text.ts";
import { parseDraft, type YamlNode } from "../../platform/text/yaml.ts";
import {
  insertInto,
  removeAt,
  setValue,
  spanOf,
  type YamlPath,
} from "../../platform/text/yaml_edit.ts";
import type { ComponentKind } from "../cabal/description.ts";
import { componentKey, type DependencyList, type Entry, type Manifest } from "./dependency_list.ts";

type Edits = Pick<DependencyList, "entries" | "insert" | "remove" | "setBounds">;

const GROUPS: Readonly<Record<string, ComponentKind>> = {
  "internal-libraries": "library",
  "executables": "executable",
  "tests": "test",
  "benchmarks": "benchmark",
};

const WRITTEN = /^\s*([\p{L}\p{N}-]*)(:\s*(?:\{[^}]*\}|[\p{L}\p{N}-]+))?([^]*)$/u;
/** Brackets that were put around a lone dependency have spaces inside, so that they can go again. */
const ADDED_BRACKETS = /^\[ (\S.*) \]$/;

export async function readHpackLists(
  text: string,
  file: string,
  packageName: string,
): Promise<Manifest> {
  const root = await parseDraft(text, file);
  const components = componentsOf(root, packageName);
  // An alias gives the very node of its anchor, so one list may turn up in several places.
  const uses = [
    ...listsIn(root).map((use) => ({ ...use, users: [...components.keys()], isShared: true })),
    ...[...components].flatMap(([user, { node }]) =>
      listsIn(node).map((use) => ({ ...use, users: [user], isShared: false }))
    ),
  ].filter(({ node }) => node.place.file === file);
  const lists = [...Map.groupBy(uses, ({ node }) => node)].map(([node, own]): DependencyList => ({
    place: node.place,
    users: new Set(own.flatMap(({ users }) => users)),
    isShared: own.length > 1 || own[0]!.isShared,
    isConditional: own.some(({ isConditional }) => isConditional),
    ...editsOf(text, node, pathTo(node, root)!),
  }));
  return {
    lists,
    companions: [],
    startList(component, { name, bounds }) {
      // One that `verbatim` declares has no section here.
      const path = components.get(component)?.path;
      return path ? insertInto(text, [...path, "dependencies"], [name + bounds]) : text;
    },
  };
}

function componentsOf(root: YamlNode, packageName: string) {
  const found = new Map<string, { path: YamlPath; node: YamlNode }>();
  for (const [key, node] of childrenOf(root)) {
    if (key === "library" || key === "executable") {
      found.set(componentKey({ kind: key, name: packageName }), { path: [key], node });
    } else if (Object.hasOwn(GROUPS, key)) {
      for (const [name, own] of childrenOf(node)) {
        const component = componentKey({ kind: GROUPS[key]!, name: `${name}` });
        found.set(component, { path: [key, name], node: own });
      }
    }
  }
  return found;
}

function listsIn(
  section: YamlNode,
  isConditional = false,
): { node: YamlNode; isConditional: boolean }[] {
  return childrenOf(section).flatMap(([key, node]) => {
    if (key === "dependencies" || key === "build-depends") return [{ node, isConditional }];
    const isBranch = typeof key === "number" || ["when", "then", "else"].includes(key);
    return isBranch ? listsIn(node, true) : [];
  });
}

/** Hpack takes a list, a mapping from names to bounds, or a single dependency. */
function editsOf(text: string, node: YamlNode, path: YamlPath): Edits {
  const members = childrenOf(node);
  const entries = node.kind === "scalar" ? [entryOf(0, node)] : members.map((it) => entryOf(...it));
  const setBounds = (index: number, bounds: string) => {
    const [step, member] = members[index] ?? [undefined, node];
    const at = step === undefined ? path : [...path, step];
    if (member.kind === "mapping") return setValue(text, [...at, "version"], bounds.trim());
    if (typeof step === "string" || member.kind !== "scalar") {
      return setValue(text, at, bounds.trim());
    }
    const [, name, libraries = ""] = WRITTEN.exec(member.text)!;
    const { start, end } = spanOf(text, at)!;
    const quote = member.plain ? 0 : 1;
    return new Lines(text).splice(start + quote, end - quote, name + libraries + bounds);
  };
  const insert = (index: number, { name, bounds }: Entry) => {
    if (node.kind === "mapping") {
      const isQuoted = members.some(([, it]) => it.kind === "scalar" && it.text === "");
      return insertInto(text, path, { [name]: bounds.trim() || (isQuoted ? "" : null) }, index);
    }
    const lone = node.kind === "scalar" && spanOf(text, path);
    const listed = lone
      ? new Lines(text).splice(lone.start, lone.end, `[ ${text.slice(lone.start, lone.end)} ]`)
      : text;
    return insertInto(listed, path, [name + bounds], index);
  };
  const remove = (index: number) => {
    if (entries.length === 1) return withoutLast(text, path, members[0]?.[0]);
    const edited = removeAt(text, [...path, members[index]![0]]);
    const span = entries.length === 2 && spanOf(edited, path);
    const lone = span && ADDED_BRACKETS.exec(edited.slice(span.start, span.end));
    return lone && members[1 - index]![1].kind === "scalar"
      ? new Lines(edited).splice(span.start, span.end, lone[1])
      : edited;
  };
  return { entries, insert, remove, setBounds };
}

/** The key goes too, unless its brackets are the author's or its section would be left as null. */
function withoutLast(text: string, path: YamlPath, step?: string | number): string {
  const section = path.slice(0, -1);
  const isInBrackets = (at: YamlPath) => /[[{]/.test(text.charAt(spanOf(text, at)?.start ?? -1));
  const emptied = step === undefined ? text : removeAt(text, [...path, step]);
  if (isInBrackets(path) && !isInBrackets(section)) return emptied;
  const edited = removeAt(emptied, path);
  const hasAnchor = /&\S+\s*(#.*\s*)*$/.test(text.slice(0, spanOf(text, path)?.start));
  if (spanOf(edited, section) && !hasAnchor) return edited;
  const lone = spanOf(emptied, path);
  if (lone && step === undefined) return new Lines(text).splice(lone.start, lone.end, "[]");
  const key = spanOf(text, path)!.start;
  const colon = text.slice(0, key).search(/(?<=:( +&\S+)?)\s*(#.*\s*)*$/);
  return new Lines(emptied).splice(colon, colon, " []");
}

function entryOf(step: string | number, node: YamlNode): Entry {
  const textOf = (it?: YamlNode) => it?.kind === "scalar" ? it.text : "";
  const field = (name: string) => textOf(childrenOf(node).find(([key]) => key === name)?.[1]);
  // A bare version stands for exactly that version.
  const range = (node.kind === "mapping" ? field("version") : textOf(node)).replace(
    /^(?=\d)/,
    "==",
  );
  const written = typeof step === "string"
    ? `${step} ${range}`
    : node.kind === "mapping"
    ? `${field("name")} ${range}`
    : textOf(node);
  const [, name, , bounds] = WRITTEN.exec(written.trimEnd())!;
  return { name: name!, bounds: bounds! };
}

function childrenOf(node: YamlNode): (readonly [string | number, YamlNode])[] {
  if (node.kind === "list") return [...node.items.entries()];
  return node.kind === "mapping" ? node.entries.map(({ key, value }) => [key, value]) : [];
}

/** Where a node is written, which is before any alias of it. */
function pathTo(wanted: YamlNode, node: YamlNode): YamlPath | undefined {
  if (node === wanted) return [];
  for (const [step, child] of childrenOf(node)) {
    const rest = pathTo(wanted, child);
    if (rest) return [step, ...rest];
  }
  return undefined;
}
