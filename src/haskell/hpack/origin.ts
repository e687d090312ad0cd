/**
 * From a line of a generated Cabal file back to what `package.yaml` says. It goes by the two texts,
 * so it serves an outside Hpack too, and costs nothing until there is a fault to report.
 */

import { CairnError, type Place } from "../../platform/error.ts";
import { Inputs } from "../../platform/files/inputs.ts";
import { dirname, join } from "../../platform/files/path.ts";
import { readYaml, type YamlEntry, type YamlNode } from "../../platform/text/yaml.ts";
import { parseExisting, protectionOf } from "./header.ts";
import { PACKAGE_YAML } from "./settings.ts";

/** The keys that hold each kind of stanza: those with a name, and the one without. */
const SECTIONS: Readonly<Record<string, readonly [string?, string?]>> = {
  "library": ["internal-libraries", "library"],
  "executable": ["executables", "executable"],
  "test-suite": ["tests"],
  "benchmark": ["benchmarks"],
  "flag": ["flags"],
  "custom-setup": [undefined, "custom-setup"],
};

/** Any other field has the same name in both formats. */
const KEYS: Readonly<Record<string, readonly string[]>> = {
  "build-depends": ["dependencies"],
  "setup-depends": ["dependencies"],
  "mixins": ["dependencies"],
  "build-tool-depends": ["build-tools"],
  "build-tools": ["build-tools", "system-build-tools"],
  "pkgconfig-depends": ["pkg-config-dependencies", "pkgconfig-depends"],
  "hs-source-dirs": ["source-dirs", "hs-source-dirs"],
  "main-is": ["main", "main-is"],
  "default-language": ["language"],
  "exposed-modules": ["exposed-modules", "generated-exposed-modules"],
  "other-modules": ["other-modules", "generated-other-modules"],
  "license-files": ["license-file"],
  "if": ["condition"],
};

/** A piece of text in the YAML, with the keys that lead to it. */
interface Leaf {
  readonly text: string;
  readonly keys: readonly string[];
  readonly place: Place;
}

/** Any other place is given back as it is. `message` may quote the name that is at fault. */
export async function originOf(place: Place, message: string): Promise<Place> {
  const inputs = new Inputs();
  const file = join(dirname(place.file), PACKAGE_YAML);
  const text = inputs.readText(place.file);
  if (text === undefined || protectionOf(parseExisting(text))) return place;
  const root = await readYaml(file, inputs, { onRepeat: () => {} }).catch((error) => {
    if (!(error instanceof CairnError)) throw error;
  });
  if (root?.kind !== "mapping") return place;
  if (place.line === undefined) return { file };

  const context = enclosingLines(text.split("\n").slice(0, place.line));
  const section = sectionFor(context.at(-1)!, root);
  const sectionKeys = Object.values(SECTIONS).flat();
  const shared = root.entries.filter(({ key }) => !sectionKeys.includes(key) && key[0] !== "_");
  const leaves = [...section ? [section] : [], ...shared].flatMap((each) => leavesOf(each, []));
  const found = section && context.length === 1
    ? leaves.find(({ text, keys }) => keys.length > 1 && message.includes(`\`${text}\``))
    : leafFor(context, leaves);
  return (found ?? entryAt(root, "defaults") ?? section)?.place ?? { file };
}

/** The last line, then each above it that is indented less: its field, conditions and stanza. */
function enclosingLines(lines: readonly string[]): string[] {
  let margin = Infinity;
  return lines.toReversed().flatMap((line) => {
    const indent = line.search(/\S/);
    if (indent < 0 || indent >= margin) return [];
    margin = indent;
    return line.trim();
  });
}

function sectionFor(stanza: string, root: YamlNode): YamlEntry | undefined {
  const [kind = "", name] = stanza.split(" ");
  const [named, single] = SECTIONS[kind] ?? [];
  return entryAt(entryAt(root, named)?.value, name) ?? entryAt(root, single);
}

function entryAt(node: YamlNode | undefined, key: string | undefined): YamlEntry | undefined {
  return node?.kind === "mapping" ? node.entries.find((each) => each.key === key) : undefined;
}

/** A key counts as text too, since dependencies can be a mapping. */
function leavesOf({ key, place, value }: YamlEntry, above: readonly string[]): Leaf[] {
  const keys = [...above, key];
  const within = (node: YamlNode): Leaf[] => {
    if (node.kind === "list") return node.items.flatMap(within);
    if (node.kind === "mapping") return node.entries.flatMap((each) => leavesOf(each, keys));
    return node.kind === "scalar" ? [{ text: node.text, keys, place: node.place }] : [];
  };
  return [{ text: key, keys: above, place }, ...within(value)];
}

/** Of equally good matches the first is taken, so a component's own wins over the package's. */
function leafFor(context: readonly string[], leaves: readonly Leaf[]): Leaf | undefined {
  const start = /^(?:([\w-]+):(?:\s|$)|(if) |, )/;
  const field = context.map((line) => start.exec(line)).map((it) => it?.[1] ?? it?.[2]).find(
    Boolean,
  );
  if (!field) return undefined;
  const wanted = [...KEYS[field] ?? [field], "verbatim"];
  const isConditional = context.some((line) => /^(if |else$)/.test(line));
  const value = context[0]!.replace(start, "");
  const squeezed = (text: string) => text.replace(/\s/g, "");
  const nameIn = (text: string) => /[^\s<>=^]+/.exec(text)?.[0];
  const rank = ({ text, keys }: Leaf) =>
    Number(keys.includes("when") === isConditional) +
    (squeezed(text) === squeezed(value) ? 2 : 0);
  const own = leaves.filter(({ keys }) => keys.some((key) => wanted.includes(key)));
  return own.filter(({ text }) => nameIn(text) === nameIn(value))
    .sort((left, right) => rank(right) - rank(left))[0] ??
    own.find(({ text }) => value !== "" && text.includes(value)) ??
    leaves.find(({ text }) => text !== "verbatim" && wanted.includes(text));
}
