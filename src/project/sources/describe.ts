/** The Cabal files of pinned packages, parsed once for each Stack root. */

import { type CabalFile, parseCabalFile } from "../../haskell/cabal/cabal_file.ts";
import { showVersion } from "../../haskell/cabal/version.ts";
import { loadPackage } from "../../haskell/load_package.ts";
import { readFiles, writeFiles } from "../../platform/archives/archive.ts";
import { CairnError, type ErrorCode } from "../../platform/error.ts";
import {
  exists,
  readBytes,
  readDirectory,
  readState,
  remove,
  writeAtomically,
  writeState,
} from "../../platform/files/files.ts";
import { Inputs } from "../../platform/files/inputs.ts";
import { lock } from "../../platform/files/lock.ts";
import { join } from "../../platform/files/path.ts";
import { mismatch } from "../../platform/network/http.ts";
import { decodeText } from "../../platform/text/text.ts";
import { hpackSettings } from "../config/hpack_settings.ts";
import type { Blob } from "../config/source_shapes.ts";
import { type FixedLocation, type Pin, showLocation } from "./locations.ts";
import type { Sources } from "./sources.ts";
import { blobOf, treeDirectory, treeOf } from "./tree.ts";

/** Raise this when `parseCabalFile` starts to give something else for the same text. */
const PARSER_VERSION = 1;

interface Described {
  readonly file: CabalFile;
  readonly needsHpack: boolean;
}

export async function describePin(sources: Sources, pin: Pin): Promise<CabalFile> {
  const specimen = { file: { name: "", version: [] } };
  const described = readState<Described>(savedAt(sources, pin, pin.tree), specimen) ??
    await describeAnew(sources, pin);
  return checked(pin, described).file;
}

/** The folder in which a package is built. Nothing may write to it. */
export async function obtainPackage(sources: Sources, pin: Pin): Promise<string> {
  const directory = await soundTree(sources, pin);
  if (cabalFilesIn(directory).length > 0) return directory;
  return (await generate(sources, pin, pin.tree)).directory;
}

/** Files that no longer have the hash that they are kept under are fetched again. */
function soundTree(sources: Sources, pin: Pin): Promise<string> {
  const directory = treeDirectory(sources, pin.tree);
  return sources.once(`sound ${directory}`, async () => {
    // Windows forgets which files are executable, and that is part of the hash.
    const canTell = Deno.build.os !== "windows" && exists(directory);
    if (canTell && mismatch(pin.tree, treeOf(readFiles(directory)))) remove(directory);
    return await (await import("./obtain.ts")).obtainTree(sources, pin);
  });
}

/** Reads the description in a tree that is in the cache. */
export async function describeTree(
  sources: Sources,
  location: FixedLocation,
  tree: Blob,
): Promise<Described> {
  const directory = treeDirectory(sources, tree);
  const [name, ...others] = cabalFilesIn(directory);
  if (others.length > 0) throw unusable("S-500", location, "it has several Cabal files");
  if (!name && !exists(join(directory, "package.yaml"))) {
    const hint = "Name the package's folder in `subdirs`.";
    throw unusable("S-654", location, "it has neither a Cabal file nor a `package.yaml`", hint);
  }
  const revision = location.kind === "hackage" && location.cabalFile;
  const difference = revision && name &&
    mismatch(revision, blobOf(readBytes(join(directory, name))!));
  if (difference) {
    throw unusable("S-377", location, `its tree has another Cabal file: ${difference}`);
  }
  const file = name ? parse(join(directory, name)) : (await generate(sources, location, tree)).file;
  if (name && name !== `${file.name}.cabal`) {
    throw unusable("S-575", location, `\`${name}\` describes a package named \`${file.name}\``);
  }
  return save(sources, location, tree, { file, needsHpack: !name });
}

/** Planning waits for this, so the Cabal file alone is fetched where that is possible. */
async function describeAnew(sources: Sources, pin: Pin): Promise<Described> {
  const bytes = pin.kind === "hackage" && !exists(treeDirectory(sources, pin.tree)) &&
    await (await import("./hackage.ts")).quickRevision(sources, pin);
  if (!bytes) {
    await soundTree(sources, pin);
    return await describeTree(sources, pin, pin.tree);
  }
  // Messages name places in the file, so it has to be somewhere.
  const path = join(sources.folder("revisions", pin.cabalFile!.sha256), `${pin.name}.cabal`);
  writeAtomically(path, bytes);
  return save(sources, pin, pin.tree, { file: parse(path), needsHpack: false });
}

/** Hpack writes beside `package.yaml`, so it gets a copy of the tree. */
async function generate(
  sources: Sources,
  { place }: FixedLocation,
  tree: Blob,
): Promise<{ directory: string; file: CabalFile }> {
  const directory = sources.folder("generated", tree.sha256);
  using _lock = await lock(`${directory}.lock`, { signal: sources.signal });
  const files = readFiles(treeDirectory(sources, tree));
  const copied = new Map([...readFiles(directory)].filter(([name]) => files.has(name)));
  if (mismatch(treeOf(files), treeOf(copied))) {
    remove(directory);
    writeFiles(directory, files);
  }
  const hpack = hpackSettings(sources);
  const file = await loadPackage(directory, { inputs: new Inputs(), emit: () => {}, place, hpack });
  return { directory, file };
}

function parse(path: string): CabalFile {
  // The user cannot mend the warnings of a dependency.
  return { ...parseCabalFile(decodeText(readBytes(path)!), path), warnings: [] };
}

function cabalFilesIn(directory: string): string[] {
  return readDirectory(directory).filter(({ name, isFile }) => isFile && /.\.cabal$/.test(name))
    .map(({ name }) => name);
}

function checked(location: FixedLocation, described: Described): Described {
  const [name, version] = [described.file.name, showVersion(described.file.version)];
  if ((location.name ?? name) === name && (location.version ?? version) === version) {
    return described;
  }
  throw unusable(
    "S-427",
    location,
    `it holds \`${name}-${version}\`, which is not the package named`,
  );
}

/** Named by the hash that was checked: a revision may have been read without its tree. */
function savedAt(sources: Sources, location: FixedLocation, tree: Blob): string {
  const { sha256 } = (location.kind === "hackage" && location.cabalFile) || tree;
  return sources.path(`descriptions-${PARSER_VERSION}`, `${sha256}.json`);
}

function save(
  sources: Sources,
  location: FixedLocation,
  tree: Blob,
  described: Described,
): Described {
  writeState(savedAt(sources, location, tree), checked(location, described));
  return described;
}

function unusable(
  code: ErrorCode,
  location: FixedLocation,
  cause: string,
  hint?: string,
): CairnError {
  const { place } = location;
  return new CairnError(code, `Cannot use \`${showLocation(location)}\`: ${cause}`, {
    place,
    hint,
  });
}
