/** Edits of `stack.yaml`: its `extra-deps`, its snapshot and the flags of packages that leave. */

import { CairnError, type Place } from "../../platform/error.ts";
import { Lines } from "../../platform/text/saved_text.ts";
import { parseDraft, type YamlNode } from "../../platform/text/yaml.ts";
import { spanOf, type YamlPath, type YamlValue } from "../../platform/text/yaml_edit.ts";
import type { Configuration } from "../../project/config/configuration.ts";
import { contentOf, valueAt } from "../../project/config/edit.ts";
import type { PackageLocation } from "../../project/config/source_shapes.ts";
import type { Changes } from "./changes.ts";

export interface ProjectEdit {
  /** As the file is to name it. */
  readonly snapshot?: string;
  /** New entries of `extra-deps`: text such as `acme-1.0`, or a mapping with `git` and `commit`. */
  readonly add?: readonly YamlValue[];
  /** Locations from `configuration.get("extra-deps")`. */
  readonly remove?: readonly PackageLocation[];
  /** Such locations, each with the entry that takes its place. */
  readonly replace?: readonly (readonly [PackageLocation, YamlValue])[];
  /** Packages whose `flags` go, since flags for an unknown package are an error. */
  readonly removeFlagsOf?: readonly string[];
}

/** Locations are found by their place in the saved file, so all edits of it go into one call. */
export async function editProjectFile(
  changes: Changes,
  configuration: Configuration,
  { snapshot, add = [], remove = [], replace = [], removeFlagsOf = [] }: ProjectEdit,
): Promise<void> {
  const { projectFile } = configuration;
  const root = await parseDraft(changes.read(projectFile), projectFile);
  const list = valueOf(root, "extra-deps");
  const items = list?.kind === "list" ? list.items : [];
  const [file, path] = homeOf(projectFile, "extra-deps", list);
  const leaving = [...remove, ...replace.map(([location]) => location)];
  if (leaving.some((location) => !items.some((item) => isAt(item, location.place)))) {
    throw new CairnError("C-4602", "Cannot edit `extra-deps`: they are not where they were read", {
      place: { file },
      hint: "No file was changed. Run the command again.",
    });
  }

  if (add.length > 0 && !list) changes.write(file, withKeyBelowExample(changes.read(file)));
  if (add.length > 0) await changes.editYaml(file, { path, insert: add });
  for (const [index, item] of [...items.entries()].reverse()) {
    const gone = leaving.filter(({ place }) => isAt(item, place));
    const insert = replace.filter(([old]) => gone.includes(old)).map(([, entry]) => entry);
    if (insert.length > 0) await changes.editYaml(file, { path, insert, at: index + 1 });
    for (const part of partsOf(item, gone)) {
      await changes.editYaml(file, { path: [...path, index, ...part], remove: true });
    }
  }
  if (leaving.length > 0) await removeIfBare(changes, file, path);

  const [flagsFile, flags] = homeOf(projectFile, "flags", valueOf(root, "flags"));
  for (const name of removeFlagsOf.filter((name) => name in configuration.get("flags"))) {
    await changes.editYaml(flagsFile, { path: [...flags, name], remove: true });
    await removeIfBare(changes, flagsFile, flags);
  }
  if (snapshot !== undefined) {
    const key = valueOf(root, "resolver") ? "resolver" : "snapshot";
    await changes.editYaml(projectFile, { path: [key], value: snapshot });
  }
}

/** Removes a key that is left with nothing after its colon. */
export async function removeIfBare(changes: Changes, file: string, path: YamlPath): Promise<void> {
  const text = changes.read(file);
  const isBare = valueAt(await contentOf(file, text), path) === null && !spanOf(text, path);
  if (isBare && path.length > 0) await changes.editYaml(file, { path, remove: true });
}

/** The lock file of a project, for `Changes.apply` to put back. */
export function lockFileOf({ projectFile }: Configuration): string {
  return `${projectFile}.lock`;
}

/** A comment that shows the key, with no deeper line after it. New project files have one. */
const EXAMPLE = /^# ?extra-deps:.*(?:\r?\n#.*)*(?=(?:\s*^#.*)*\s*(?:^\w|(?![^])))/m;

function withKeyBelowExample(text: string): string {
  const example = EXAMPLE.exec(text);
  const isInDocument = example && /^\w/m.test(text.slice(0, example.index));
  if (!isInDocument) return text;
  return new Lines(text).addBelow(example.index + example[0].length, ["extra-deps:"]);
}

/** The value of a key may be all of a file that is brought in with `!include`. */
function homeOf(projectFile: string, key: string, value?: YamlNode): [string, YamlPath] {
  const file = value?.place.file ?? projectFile;
  return [file, file === projectFile ? [key] : []];
}

/** What to remove of an entry, the last first: all of it, or those of its `subdirs` that go. */
function partsOf(item: YamlNode, gone: readonly PackageLocation[]): YamlPath[] {
  const subdirectories = valueOf(item, "subdirs");
  if (gone.length === 0) return [];
  if (subdirectories?.kind !== "list" || subdirectories.items.length <= gone.length) return [[]];
  const names = gone.map((location) => "subdirectory" in location && location.subdirectory);
  return subdirectories.items
    .flatMap((it, index) =>
      it.kind === "scalar" && names.includes(it.text) ? [["subdirs", index]] : []
    )
    .reverse();
}

function valueOf(node: YamlNode, name: string): YamlNode | undefined {
  return node.kind === "mapping" ? node.entries.find(({ key }) => key === name)?.value : undefined;
}

/** An entry with a `hackage` key has the place of that key's value. */
function isAt(item: YamlNode, place?: Place): boolean {
  return [item, valueOf(item, "hackage")].some((node) =>
    node && node.place.file === place?.file && node.place.line === place.line &&
    node.place.column === place.column
  );
}
