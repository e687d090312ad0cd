/**
 * The products of projects' own packages, kept by content in the Stack root.
 *
 *     blobs/ab/ab12…     a file, named by its digest
 *     results/cd/cd34…   the last few results under one key, a line each
 *     notes/ef/ef56…     what is known to have come from a team cache, or to be in one
 *     added              a line with the size of each build's additions since the last trim
 *
 * Files are copied in and out, never linked, so no later write can reach a stored one. A file's own
 * time stamp is its last use. Nothing that goes wrong in here fails a build.
 */

import type { FileDigests } from "../engine/log.ts";
import {
  type Candidate,
  type ContentStore,
  entriesOf,
  type KeyedResult,
  type StoredResult,
} from "../engine/reuse.ts";
import type { Roots } from "../engine/roots.ts";
import { Slots } from "../platform/async/slots.ts";
import { tolerate } from "../platform/error.ts";
import { ABSENT } from "../platform/files/digests.ts";
import {
  appendText,
  makeDirectory,
  readBytes,
  readText,
  realPath,
  remove,
  replaceFile,
  stat,
  temporaryName,
  walk,
  writeAtomically,
} from "../platform/files/files.ts";
import { markUsed } from "../platform/files/lease.ts";
import { dirname, join } from "../platform/files/path.ts";
import { sharedDirectory } from "../platform/files/state_folders.ts";
import { quickHash, sha256 } from "../platform/hash.ts";
import type { Configuration } from "../project/config/configuration.ts";
import type { Toolchain } from "../project/toolchain/toolchain.ts";
import { firstPlaceIn } from "./machine_paths.ts";
import { placesOf } from "./provenance.ts";

/** A result as it is stored, with the names of roots in the place of their paths. */
interface Line extends StoredResult {
  /** The paths that the roots had where it was made. */
  readonly places: readonly string[];
  /** The digests of the outputs that are programs. */
  readonly programs: readonly string[];
}

/** Results as they travel between machines, with their outputs by digest. */
export interface ProductBundle extends Pick<Line, "places"> {
  readonly results: readonly KeyedResult[];
  readonly files: ReadonlyMap<string, ProductFile>;
}

export interface ProductFile {
  readonly content: Uint8Array;
  readonly isProgram: boolean;
}

const MOST_RESULTS = 12;
const DELAY_MS = 10;
/** The store is measured once this share of its limit has been added, and then trimmed by as much. */
const SLACK = 0.1;

export function productsDirectory(configuration: Configuration): string {
  return join(sharedDirectory(configuration), "products-1");
}

export class ProductStore implements ContentStore {
  readonly #directory: string;
  /** Of this checkout and this machine, which a file may have in it. */
  readonly places: readonly string[];
  readonly #copies = new Map<string, Promise<number>>();
  readonly #slots = new Slots(2);
  readonly #waiting: KeyedResult[] = [];
  #timer?: ReturnType<typeof setTimeout>;
  #added = 0;

  constructor(
    private readonly configuration: Configuration,
    private readonly roots: Roots,
    toolchain: Toolchain,
  ) {
    const { project, store } = roots.folders;
    this.#directory = productsDirectory(configuration);
    const own = [project!, store!].flatMap((path) => [path, realPath(path)]);
    this.places = [...new Set([...own, ...placesOf(configuration.stackRoot, toolchain)])];
  }

  find(key: string): Candidate[] {
    if (!this.configuration.get("cairn.reuse")) return [];
    const file = this.#pathOf("results", key);
    return this.#linesOf(file).flatMap((text) => {
      const [checksum, places, body] = text.split("\t");
      if (checksum !== String(quickHash(`${places}\t${body}`))) return [];
      const line = { ...this.roots.parse(body!) as Line, places: JSON.parse(places!) };
      return { ...line, fetch: (outputs: FileDigests) => this.#fetch(file, line, outputs) };
    });
  }

  /** The work waits until the next tool has started, and is then done beside it. */
  add(key: string, result: StoredResult): void {
    if (this.#waiting.push({ ...result, key }) > 1) return;
    this.#timer = setTimeout(() => this.#addWaiting(), DELAY_MS);
  }

  #addWaiting(): void {
    clearTimeout(this.#timer);
    for (const { key, ...result } of this.#waiting.splice(0)) this.#add(key, result);
  }

  #add(key: string, result: StoredResult): void {
    const outputs = entriesOf(result).flatMap(({ outputs }) => Object.entries(outputs))
      .filter(([, digest]) => digest !== ABSENT);
    for (const [path, digest] of outputs) {
      // What has just been made replaces a stored copy, which may be damaged.
      if (!(path in result.entry.outputs) && markUsed(this.#pathOf("blobs", digest))) continue;
      this.#copies.getOrInsertComputed(digest, () => this.#keep(path, digest));
    }
    tolerate(() => {
      const programs = Object.entries(result.entry.outputs)
        .flatMap(([path, digest]) => (stat(path)?.mode ?? 0) & 0o100 ? [digest] : []);
      this.#record(key, { ...result, places: this.places, programs });
    });
  }

  /** Adds what another machine has made. Unlike the rest, this throws if it cannot. */
  receive({ results, places, files }: ProductBundle): void {
    for (const [digest, { content }] of files) {
      writeAtomically(this.#pathOf("blobs", digest), content);
      this.#added += content.length;
    }
    for (const { key, entry, parts } of results) {
      const programs = Object.values(entry.outputs).filter((it) => files.get(it)?.isProgram);
      this.#record(key, { entry, parts, places, programs });
    }
  }

  readNote(key: string): string | undefined {
    return tolerate(() => readText(this.#pathOf("notes", key)));
  }

  /** A note is as old as the files that came with it, and so is dropped when they are. */
  writeNote(key: string, text: string | undefined): void {
    const file = this.#pathOf("notes", key);
    tolerate(() => text === undefined ? remove(file) : writeAtomically(file, text));
  }

  /** Waits for the copies, which needs the project's lock, and keeps the store within its limit. */
  async finish(): Promise<void> {
    this.#addWaiting();
    const sizes = await Promise.all(this.#copies.values());
    const added = sizes.reduce((sum, size) => sum + size, this.#added);
    if (added === 0) return;
    const limit = this.configuration.get("cairn.reuse-size") * 2 ** 20;
    const file = join(this.#directory, "added");
    tolerate(() => {
      appendText(file, `${added}\n`);
      const total = readText(file)?.split("\n").reduce((sum, line) => sum + Number(line), 0) ?? 0;
      // A damaged line makes it no number.
      if (total < SLACK * limit) return;
      remove(file);
      let room = (1 - SLACK) * limit;
      const files = productFiles(this.configuration).sort((left, right) =>
        right.usedAt - left.usedAt
      );
      for (const { path, bytes } of files) if ((room -= bytes) < 0) remove(path);
    });
  }

  #record(key: string, { places, ...result }: Line): void {
    const body = `${JSON.stringify(places)}\t${this.roots.stringify(result)}`;
    const file = this.#pathOf("results", key);
    const lines = new Set([`${quickHash(body)}\t${body}`, ...this.#linesOf(file)]);
    writeAtomically(file, [...lines].slice(0, MOST_RESULTS).join("\n"));
    this.#added += body.length;
  }

  /** Gives the bytes that it added. The copy is made beside the build's next steps. */
  async #keep(path: string, digest: string): Promise<number> {
    const blob = this.#pathOf("blobs", digest);
    const temporary = temporaryName(blob);
    return await this.#slots.use(async () => {
      try {
        makeDirectory(dirname(blob));
        await Deno.copyFile(path, temporary);
        const { size } = Deno.statSync(temporary);
        Deno.renameSync(temporary, blob);
        return size;
      } catch {
        tolerate(() => remove(temporary));
        return 0;
      }
    });
  }

  #fetch(file: string, { places, programs }: Line, outputs: FileDigests): (() => void) | undefined {
    const elsewhere = places.filter((place) => !this.places.includes(place));
    const contents = new Map<string, Uint8Array>();
    const wanted = Object.entries(outputs).filter(([, digest]) => digest !== ABSENT);
    for (const [path, digest] of wanted) {
      const content = this.#read(digest);
      // An interface lists files that it was made from, but Cairn follows those by itself.
      const places = /[._]hi(-boot)?$/.test(path) ? [] : elsewhere;
      if (content && !firstPlaceIn(content, places)) contents.set(path, content);
    }
    if (contents.size < wanted.length) return undefined;
    return () => {
      markUsed(file);
      for (const [path, digest] of Object.entries(outputs)) {
        const content = contents.get(path);
        const mode = programs.includes(digest) ? 0o777 : 0o666;
        if (!content) remove(path);
        else replaceFile(path, (temporary) => Deno.writeFileSync(temporary, content, { mode }));
        if (content) markUsed(this.#pathOf("blobs", digest));
      }
    };
  }

  /** A damaged file is removed, so that the next run that makes it can store it again. */
  #read(digest: string): Uint8Array | undefined {
    const blob = this.#pathOf("blobs", digest);
    const content = tolerate(() => readBytes(blob));
    if (content && sha256(content).startsWith(digest)) return content;
    tolerate(() => remove(blob));
    return undefined;
  }

  #linesOf(file: string): string[] {
    return tolerate(() => readText(file))?.split("\n") ?? [];
  }

  #pathOf(kind: "blobs" | "results" | "notes", name: string): string {
    return join(this.#directory, kind, name.slice(0, 2), name);
  }
}

/** Every stored file. Any may be removed at any time. */
export function productFiles(
  configuration: Configuration,
): { path: string; bytes: number; usedAt: number }[] {
  return ["blobs", "results", "notes"].map((kind) => join(productsDirectory(configuration), kind))
    .flatMap((folder) => walk(folder).map((name) => join(folder, name))).flatMap((path) => {
      const info = stat(path);
      return info ? { path, bytes: info.size, usedAt: Number(info.mtime) } : [];
    });
}
