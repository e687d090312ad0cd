/** The file in which a package's author states its dependencies, and checked edits of it. */

import { type CabalFile, parseCabalFile } from "../../../haskell/cabal/cabal_file.ts";
import { readCabalLists } from "../../../haskell/editing/cabal_lists.ts";
import { componentKey, type ManifestReader } from "../../../haskell/editing/dependency_list.ts";
import { readHpackLists } from "../../../haskell/editing/hpack_lists.ts";
import { generateCabalFile } from "../../../haskell/hpack/generate.ts";
import { parseExisting, protectionOf } from "../../../haskell/hpack/header.ts";
import { type HpackOptions, PACKAGE_YAML } from "../../../haskell/hpack/settings.ts";
import { loadPackage } from "../../../haskell/load_package.ts";
import { CairnError, type Place } from "../../../platform/error.ts";
import { exists } from "../../../platform/files/files.ts";
import { Inputs } from "../../../platform/files/inputs.ts";
import { join } from "../../../platform/files/path.ts";
import { allSettings } from "../../publish/cabal_text.ts";
import type { Changes } from "../changes.ts";

export interface PackageFile {
  readonly path: string;
  readonly readLists: ManifestReader;
  /** What the package would be if the file had this text. Writes nothing. */
  describe(text: string): Promise<CabalFile>;
}

/**
 * The one that builds use comes first. Where Hpack may not replace the Cabal file, that is the one,
 * and `package.yaml` is kept in step with it.
 */
export async function packageFilesIn(
  directory: string,
  hpack: Omit<HpackOptions, "inputs">,
  place?: Place,
): Promise<PackageFile[]> {
  const inputs = new Inputs();
  const path = join(directory, PACKAGE_YAML);
  if (!exists(path)) {
    return [cabalFile((await loadPackage(directory, { inputs, emit: () => {}, place })).file)];
  }
  const describe = async (text: string) => {
    const options = { ...hpack, force: true, inputs: new Overlay(path, text) };
    const generated = await generateCabalFile(directory, options);
    return parseCabalFile(generated.text, generated.path);
  };
  const { name, file } = await describe(inputs.readText(path)!);
  const own = { path, describe, readLists: (text: string) => readHpackLists(text, path, name) };
  const present = inputs.readText(file);
  const isProtected = present !== undefined && !hpack.force && protectionOf(parseExisting(present));
  return isProtected ? [cabalFile(file), own] : [own];
}

interface Expectation {
  readonly verb: "add" | "remove";
  readonly name: string;
  /** The components that must have the dependency afterwards, or must not. By default all. */
  readonly components?: readonly string[];
}

/** The result is read back, and is taken only if nothing but that one dependency has changed. */
export async function editPackageFile(
  changes: Changes,
  { path, describe }: PackageFile,
  { verb, name, components }: Expectation,
  edit: (text: string, before: CabalFile) => Promise<string>,
): Promise<void> {
  const text = changes.read(path);
  const before = await describe(text);
  const edited = await edit(text, before);
  const after = await describe(edited).catch((error) => {
    if (error instanceof CairnError) return undefined;
    throw error;
  });
  const users = after ? usersOf(after, name) : [];
  const isDone = before.components.map(componentKey).filter((it) =>
    components?.includes(it) ?? true
  )
    .every((component) => users.includes(component) === (verb === "add"));
  const { isDeepStrictEqual } = process.getBuiltinModule("node:util");
  if (after && isDone && isDeepStrictEqual(apartFrom(name, after), apartFrom(name, before))) {
    return changes.write(path, edited);
  }
  const cause = "the file is laid out so that an edit would not have just that effect";
  throw new CairnError("C-4611", `Cannot ${verb} \`${name}\`: ${cause}`, {
    place: { file: path },
    hint: path.endsWith(PACKAGE_YAML)
      ? "The list may come from an anchor, `!include`, `defaults` or `verbatim`. Edit it by hand."
      : "Edit it by hand.",
  });
}

/** The components that depend on a package under any condition. */
export function usersOf({ components }: CabalFile, name: string): string[] {
  return components.filter((component) => dependenciesOf(component).includes(name))
    .map(componentKey);
}

export function dependenciesOf({ block }: CabalFile["components"][number]): string[] {
  return allSettings(block).flatMap(({ dependencies = [] }) => dependencies)
    .map((dependency) => dependency.package);
}

function cabalFile(path: string): PackageFile {
  return {
    path,
    readLists: (text) => readCabalLists(text, path),
    describe: (text) => Promise.resolve().then(() => parseCabalFile(text, path)),
  };
}

/** Hpack picks the format by what the file uses, and lists generated modules only in later ones. */
const INCIDENTAL = ["place", "warnings", "formatVersion", "autogenModules"];

function apartFrom(name: string, file: CabalFile): unknown {
  const text = JSON.stringify(file, (key, value) => {
    if (INCIDENTAL.includes(key)) return undefined;
    if (key !== "dependencies" && key !== "mixins") return value;
    const others = (value as { package: string }[]).filter((each) => each.package !== name);
    return others.length > 0 ? others : undefined;
  });
  return JSON.parse(text);
}

/** Shows Hpack a text that has not been saved. */
class Overlay extends Inputs {
  constructor(private readonly path: string, private readonly text: string) {
    super();
  }

  override readText(path: string): string | undefined {
    return path === this.path ? this.text.replace(/\r\n?/g, "\n") : super.readText(path);
  }
}
