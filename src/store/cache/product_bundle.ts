/**
 * The results of one component's actions as one file: a tar archive, compressed with Zstandard.
 *
 *     results.json   the results by key, with the names of roots in the place of their paths
 *     places.json    the paths of the machine that made it, which a file may have in it
 *     ab12…          an output, named by its digest
 */

import type { Entry } from "../../engine/log.ts";
import { entriesOf, type KeyedResult } from "../../engine/reuse.ts";
import type { Roots } from "../../engine/roots.ts";
import { TarReader } from "../../platform/archives/tar.ts";
import { ABSENT } from "../../platform/files/digests.ts";
import { isLike } from "../../platform/files/files.ts";
import { isInside, resolve } from "../../platform/files/path.ts";
import { sha256 } from "../../platform/hash.ts";
import { isSigned } from "../machine_paths.ts";
import type { ProductBundle, ProductFile } from "../products.ts";
import { relocate } from "../relocation.ts";
import { NO_STORE, zstandard } from "./bundle.ts";
import { BadEntry } from "./server.ts";

const [RESULTS, PLACES] = ["results.json", "places.json"];
const DIGEST = /^[\da-f]{32}$/;

/** Where a bundle is packed or unpacked. `directory` has all the outputs of the component. */
export interface Folders {
  readonly roots: Roots;
  readonly store: string;
  readonly directory: string;
}

/** Reads the outputs that the results name. Gives nothing if one has changed since. */
export async function gatherProducts(
  results: readonly KeyedResult[],
  places: readonly string[],
): Promise<ProductBundle | undefined> {
  const files = new Map<string, ProductFile>();
  for (const [path, digest] of outputsOf(results)) {
    if (digest === ABSENT || files.has(digest)) continue;
    const content = await Deno.readFile(path).catch(() => undefined);
    if (!content || digestOf(content) !== digest) return undefined;
    files.set(digest, { content, isProgram: Boolean((await Deno.stat(path)).mode! & 0o100) });
  }
  return { results, places, files };
}

export async function packProducts(
  bundle: ProductBundle,
  { roots, store }: Folders,
): Promise<Uint8Array<ArrayBuffer>> {
  const { results, places, files } = relocated(bundle, store, NO_STORE);
  const text = (value: string) => ({ content: new TextEncoder().encode(value), isProgram: false });
  const members = new Map<string, ProductFile>([
    [RESULTS, text(roots.stringify(results))],
    [PLACES, text(JSON.stringify(places))],
    ...files,
  ]);
  const { packTar } = await import("modern-tar");
  const archive = await packTar([...members].map(([name, { content, isProgram }]) => ({
    header: { name, size: content.length, mode: isProgram ? 0o755 : 0o644, mtime: new Date(0) },
    body: content,
  })));
  return await zstandard("zstdCompress", archive);
}

/** Throws unless every result is well formed, has its files, and keeps to the component's folder. */
export async function unpackProducts(bytes: Uint8Array, folders: Folders): Promise<ProductBundle> {
  const reader = new TarReader();
  const files = new Map<string, ProductFile>();
  for (const { path, mode, content } of reader.push(await zstandard("zstdDecompress", bytes))) {
    files.set(path, { content, isProgram: Boolean(mode & 0o100) });
  }
  reader.finish();
  const take = (name: string, parse: (text: string) => unknown) => {
    const text = new TextDecoder().decode(files.get(name)?.content);
    files.delete(name);
    try {
      return parse(text);
    } catch {
      return undefined;
    }
  };
  const results = take(RESULTS, (text) => folders.roots.parse(text));
  const places = take(PLACES, JSON.parse);
  if (!Array.isArray(results) || !results.every(isResult) || !isPlaces(places)) {
    throw new BadEntry("its list of results is damaged");
  }
  for (const [digest, { content }] of files) {
    if (digestOf(content) !== digest) throw new BadEntry("a file in it has the wrong digest");
  }
  for (const [path, digest] of outputsOf(results)) {
    if (
      path !== resolve(path) || path === folders.directory || !isInside(folders.directory, path)
    ) {
      throw new BadEntry(`it would write ${JSON.stringify(path)}, outside the component's outputs`);
    }
    if (digest !== ABSENT && !files.has(digest)) throw new BadEntry("it lacks one of its files");
  }
  return relocated({ results, places, files }, NO_STORE, folders.store);
}

/** A program finds the data files of dependencies through the store's path. */
function relocated(bundle: ProductBundle, from: string, to: string): ProductBundle {
  const renamed = new Map<string, string>();
  const files = new Map([...bundle.files].map(([digest, file]) => {
    const { content, isProgram } = file;
    if (isProgram && !isSigned(content) && relocate(content, from, to)) {
      renamed.set(digest, digestOf(content));
    }
    return [renamed.get(digest) ?? digest, file];
  }));
  const results = bundle.results.map((result) => {
    const outputs = Object.entries(result.entry.outputs)
      .map(([path, digest]) => [path, renamed.get(digest) ?? digest]);
    return { ...result, entry: { ...result.entry, outputs: Object.fromEntries(outputs) } };
  });
  return { ...bundle, results, files };
}

function outputsOf(results: readonly KeyedResult[]): [path: string, digest: string][] {
  return results.flatMap(entriesOf).flatMap(({ outputs }) => Object.entries(outputs));
}

function digestOf(content: Uint8Array): string {
  return sha256(content).slice(0, 32);
}

function isPlaces(value: unknown): value is string[] {
  return isLike([""], value) && !(value as string[]).includes("");
}

function isResult(value: unknown): value is KeyedResult {
  if (!hasFields(value, { key: "", entry: {} }, { parts: {} })) return false;
  const result = value as KeyedResult;
  return DIGEST.test(result.key) && entriesOf(result).every(isEntry) &&
    Object.keys(result.parts ?? {}).every(isPartName);
}

function isEntry(value: unknown): boolean {
  const required = { state: "", values: {}, inputs: {}, outputs: {}, warnings: [{}] };
  const lists = { parts: [""], needs: [""], against: [""] };
  const optional = { ...lists, triggers: {}, inferred: {}, summary: "", facts: { code: [""] } };
  if (!hasFields(value, required, optional)) return false;
  const { state, inputs, outputs, warnings, parts = [], needs = [], facts = {} } = value as Entry;
  const span = { line: 0, column: 0, endLine: 0, endColumn: 0 };
  return state === "done" && [...parts, ...needs].every(isPartName) &&
    isLike([""], [...Object.values(inputs), ...Object.values(outputs)]) &&
    isLike([[""]], Object.values(facts!)) &&
    warnings.every((each) =>
      hasFields(each, { severity: "", text: "" }, { file: "", code: "", span })
    );
}

/** The paths of a part's files are made from its name. */
function isPartName(name: string): boolean {
  return /^[^/\\.\0][^/\\\0]*$/.test(name);
}

function hasFields(value: unknown, required: object, optional: object): boolean {
  return isLike(required, value) && isLike(optional, { ...optional, ...value as object });
}
