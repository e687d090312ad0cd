/** From an archive to the files of one package in it. */

import { type Files, followZipLinks, readArchive } from "../../platform/archives/archive.ts";
import { mismatch } from "../../platform/network/http.ts";
import type { ArchiveLocation } from "./locations.ts";
import type { Sources } from "./sources.ts";
import { packageFiles, treeOf } from "./tree.ts";

/** The files that a build is all but sure to read. */
const SOURCE_FILE =
  /\.(?:cabal|l?hs(?:-boot|ig)?|hsc|chs|l?y|x|c|cc|cpp|cxx|h|hpp|cmm)$|(?:^|\/)package\.yaml$/;

/** What cannot be unpacked is left out. That is worth a warning only if a build may miss it. */
export function unpackSources(
  sources: Sources,
  bytes: Uint8Array | Uint8Array[],
  what: string,
): Promise<Files> {
  const onLeftOut = (path: string, reason: string) => {
    const level = SOURCE_FILE.test(path) ? "warning" : "debug";
    sources.emit({
      kind: "message",
      level,
      text: `Leaving \`${path}\` out of ${what}: ${reason}.`,
    });
  };
  return readArchive(bytes, what, { onLeftOut });
}

/**
 * Stack hashes a link in a zip archive as a file that holds its target's name, and the lock file is
 * shared with it. So such links are followed only where the package cannot do without: where they
 * bring source files, and no pin asks for Stack's tree.
 */
export function packageInArchive(
  archive: Files,
  { subdirectory, tree }: ArchiveLocation,
  what: string,
): Files {
  const plain = packageFiles(archive, subdirectory);
  if (!archive.values().some(({ isLink }) => isLink)) return plain;
  if (tree && !mismatch(tree, treeOf(plain))) return plain;
  const linked = packageFiles(followZipLinks(archive, what), subdirectory);
  const bringsSource = linked.entries().some(([path, { content }]) =>
    SOURCE_FILE.test(path) && plain.get(path)?.content !== content
  );
  return bringsSource ? linked : plain;
}
