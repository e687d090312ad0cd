/** An entry as one file: a tar archive, compressed with Zstandard, whose fields name no store. */

import { safePath } from "../../platform/archives/archive.ts";
import { BadArchive, TarReader } from "../../platform/archives/tar.ts";
import { describeCause } from "../../platform/error.ts";
import { makeDirectory, readDirectory } from "../../platform/files/files.ts";
import { dirname, join } from "../../platform/files/path.ts";
import { readContents, renewDigests } from "../entry.ts";
import { CHECKSUMS_FILE } from "../integrity.ts";
import { isSigned, machinePathIn } from "../machine_paths.ts";
import { relocate } from "../relocation.ts";
import { BadEntry } from "./server.ts";

interface Bundle {
  readonly bytes: Uint8Array<ArrayBuffer>;
  /** Why it only works at the same paths, if that is so. */
  readonly binding?: string;
}

export const NO_STORE = "";
const ZSTANDARD = { chunkSize: 1 << 20, maxOutputLength: 2 ** 32 - 1 };

/** `places` are the paths that differ between machines. */
export async function pack(entry: string, places: readonly string[]): Promise<Bundle> {
  const members = [];
  const mtime = new Date(0);
  let binding: string | undefined;
  for (const { path, isDirectory } of everythingIn(entry)) {
    // They would not hold for the files as another store has them.
    if (path === CHECKSUMS_FILE) continue;
    if (isDirectory) {
      members.push({ header: { name: `${path}/`, type: "directory" as const, size: 0, mtime } });
      continue;
    }
    const content = await Deno.readFile(join(entry, path));
    if (!isSigned(content)) relocate(content, dirname(entry), NO_STORE);
    const place = binding ? undefined : machinePathIn(path, content, places);
    if (place) binding = `\`${path}\` has the path \`${place}\` in it`;
    const { mode } = await Deno.stat(join(entry, path));
    const header = { name: path, size: content.length, mode: mode! & 0o100 ? 0o755 : 0o644, mtime };
    members.push({ header, body: content });
  }
  const { packTar } = await import("modern-tar");
  return { bytes: await zstandard("zstdCompress", await packTar(members)), binding };
}

/** Fills `staging` with an entry that is going to be in `store`. */
export async function unpack(bytes: Uint8Array, staging: string, store: string): Promise<void> {
  const reader = new TarReader();
  const archive = await zstandard("zstdDecompress", bytes);
  let isRewritten = false;
  makeDirectory(staging);
  for (const { path, kind, mode, content } of reader.push(archive)) {
    const target = join(staging, safePath(path.replace(/\/$/, "")));
    if (kind === "directory") makeDirectory(target);
    else if (kind === "file") {
      isRewritten = relocate(content, NO_STORE, store) || isRewritten;
      await Deno.writeFile(target, content, { mode: mode & 0o100 ? 0o777 : 0o666 });
    } else throw new BadArchive(`\`${path}\` is neither a file nor a folder`);
  }
  reader.finish();
  if (!readContents(staging)) throw new BadEntry("it has no list of contents");
  if (isRewritten) renewDigests(staging, store);
}

/** Folders come before what is in them. Empty ones count: GHC expects a library's to exist. */
function everythingIn(root: string, folder = ""): { path: string; isDirectory: boolean }[] {
  return readDirectory(join(root, folder)).flatMap(({ name, isDirectory }) => [
    { path: folder + name, isDirectory },
    ...isDirectory ? everythingIn(root, `${folder}${name}/`) : [],
  ]);
}

export function zstandard(
  direction: "zstdCompress" | "zstdDecompress",
  bytes: Uint8Array,
): Promise<Uint8Array<ArrayBuffer>> {
  return new Promise((resolve, reject) =>
    process.getBuiltinModule("node:zlib")[direction](bytes, ZSTANDARD, (error, result) => {
      if (error) reject(new BadEntry(`its archive is damaged (${describeCause(error)})`));
      else resolve(result as Uint8Array<ArrayBuffer>);
    })
  );
}
