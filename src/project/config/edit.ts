/** Changes one thing in a YAML file, and makes sure that nothing else changed with it. */

import { CairnError } from "../../platform/error.ts";
import { readBytes, writeAtomically } from "../../platform/files/files.ts";
import { Inputs } from "../../platform/files/inputs.ts";
import { openText } from "../../platform/text/saved_text.ts";
import { parseDraft, readYaml } from "../../platform/text/yaml.ts";
import {
  insertInto,
  removeAt,
  setValue,
  type YamlPath,
  type YamlValue,
} from "../../platform/text/yaml_edit.ts";
import { writtenValue } from "./layers.ts";

interface Setting {
  readonly path: YamlPath;
  readonly value: string;
  /** Another spelling of the first key, which is replaced if the file has only that. */
  readonly synonym?: string;
}

export type YamlEdit =
  | Setting
  /** `insert` is a list of new items or a mapping of new keys, which go at the end or at `at`. */
  | { readonly path: YamlPath; readonly insert: YamlValue; readonly at?: number }
  | { readonly path: YamlPath; readonly remove: true };

/** Gives whether the file changed. */
export async function setInFile(file: string, setting: Setting): Promise<boolean> {
  const { text, encode } = openText(readBytes(file) ?? new Uint8Array());
  const edited = await editYaml(file, text, setting);
  if (edited !== text) writeAtomically(file, encode(edited));
  return edited !== text;
}

export async function isSetInFile(file: string, path: readonly string[]): Promise<boolean> {
  const root = await readYaml(file, new Inputs());
  return valueAt(root && writtenValue(root), path) !== undefined;
}

/** Gives the edited text of `file`, which now has `text`. */
export async function editYaml(file: string, text: string, edit: YamlEdit): Promise<string> {
  const { isDeepStrictEqual } = process.getBuiltinModule("node:util");
  const before = await contentOf(file, text);
  const wanted = withEdit(before, edit.path, edit);
  if (isDeepStrictEqual(before, wanted)) return text;
  const edited = "value" in edit
    ? setValue(text, edit.path, edit.value, edit.synonym)
    : "insert" in edit
    ? insertInto(text, edit.path, edit.insert, edit.at)
    : removeAt(text, edit.path);
  // Anchors, merges and includes let one place speak for others, so the result is read back.
  const after = await contentOf(file, edited).catch(() => undefined);
  if (isDeepStrictEqual(emptyAsNull(after), emptyAsNull(wanted))) return edited;
  const name = edit.path.filter((step) => typeof step === "string").join(".") || file;
  const action = `${"value" in edit ? "set" : "edit"} \`${name}\``;
  throw new CairnError("C-1103", `Cannot ${action}: that would also change other values`, {
    place: { file },
    hint: "It may be shared through an anchor or an `!include`. Edit the file by hand.",
  });
}

/** The text, lists and mappings that `file` would hold with this text. */
export async function contentOf(file: string, text: string): Promise<unknown> {
  return writtenValue(await parseDraft(text, file));
}

export function valueAt(content: unknown, path: YamlPath): unknown {
  return path.reduce(
    (value, step) => Object.hasOwn(Object(value), step) ? Object(value)[step] : undefined,
    content,
  );
}

function withEdit(content: unknown, [step, ...path]: YamlPath, edit: YamlEdit): unknown {
  if (step === undefined) {
    if (!("insert" in edit)) return "value" in edit ? edit.value : undefined;
    if (!Array.isArray(edit.insert)) return { ...Object(content), ...Object(edit.insert) };
    const items = [content ?? []].flat();
    return items.toSpliced(edit.at ?? items.length, 0, ...edit.insert);
  }
  if (Array.isArray(content) && typeof step === "number") {
    const inner = withEdit(content[step], path, edit);
    return content.toSpliced(step, 1, ...inner === undefined ? [] : [inner]);
  }
  const isMapping = typeof content === "object" && !Array.isArray(content);
  const entries: Record<string, unknown> = { ...isMapping ? content : {} };
  const synonym = "value" in edit && path.length === edit.path.length - 1 && edit.synonym;
  const old = Object.hasOwn(entries, step) ? step : synonym || step;
  const inner = withEdit(entries[old], path, edit);
  delete entries[old];
  return inner === undefined ? entries : { ...entries, [step]: inner };
}

/** A block that loses its last member reads as null. */
function emptyAsNull(content: unknown): unknown {
  if (typeof content !== "object" || content === null) return content;
  if (Object.keys(content).length === 0) return null;
  if (Array.isArray(content)) return content.map(emptyAsNull);
  return Object.fromEntries(Object.entries(content).map(([key, it]) => [key, emptyAsNull(it)]));
}
