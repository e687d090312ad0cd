/** Carries out a `bind` operation. */

import { Buffer } from "node:buffer";
import { type Binding, WHOLE_MARK } from "../../engine/action.ts";
import { CairnError } from "../../platform/error.ts";
import {
  copyAtomically,
  exists,
  makeDirectory,
  readBytes,
  readDirectory,
  remove,
  replaceFile,
  writeAtomically,
} from "../../platform/files/files.ts";
import { basename, dirname, join } from "../../platform/files/path.ts";

type Folder = Binding["folders"][number];

export function bind({ from, path, blank, searchPath, folders, users }: Binding): void {
  const program = contentOf(from);
  const at = program.indexOf(blank);
  if (at < 0) {
    const cause = "the linker left out its search path for libraries";
    throw new CairnError("C-9510", `Cannot prepare \`${path}\` for running: ${cause}`, {
      hint: "Pass `--no-dynamic-watch` to link it statically.",
    });
  }
  // The loader ignores slashes at the end of a folder's name.
  program.fill("/", at, at + blank.length).write(searchPath, at);

  const inUse = [program, ...users.map(contentOf)];
  for (const home of new Set(folders.map((folder) => dirname(folder.path)))) {
    removeFrom(home, (folder) => !inUse.some((content) => content.includes(folder)));
  }
  folders.filter((folder) => !exists(join(folder.path, WHOLE_MARK))).forEach(fill);
  replaceFile(path, (temporary) => Deno.writeFileSync(temporary, program, { mode: 0o755 }));
}

function fill({ path, files }: Folder): void {
  remove(path);
  makeDirectory(path);
  for (const { from, copy } of files) {
    if (copy && !exists(copy)) {
      // Older copies live on in the folders that have links to them.
      remove(dirname(copy));
      copyAtomically(from, copy);
    }
    const to = join(path, basename(from));
    try {
      if (copy) Deno.linkSync(copy, to);
      else Deno.symlinkSync(from, to);
    } catch {
      // Not every file system has links.
      copyAtomically(from, to);
    }
  }
  writeAtomically(join(path, WHOLE_MARK), "");
}

function removeFrom(home: string, isUnused: (path: string) => boolean): void {
  readDirectory(home).map(({ name }) => join(home, name)).filter(isUnused).forEach(remove);
}

function contentOf(path: string): Buffer {
  const bytes = readBytes(path) ?? new Uint8Array();
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}
