/** Carries out a `bind` operation. */

import { Buffer } from "node:buffer";
import { type Binding, WHOLE_MARK } from "../../engine/action.ts";
import { CairnError } from "../../platform/error.ts";
import {
  copyAtomically,
  exists,
  makeDirectory,
  move,
  readBytes,
  readDirectory,
  readText,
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

  const inUse = [searchPath, ...users.map((user) => contentOf(user).toString("latin1"))];
  const unused = [...new Set(folders.map((folder) => dirname(folder.path)))].flatMap((home) =>
    readDirectory(home).filter(({ name }) => !inUse.some((text) => text.includes(name)))
      .map(({ name }) => join(home, name))
  );
  for (const folder of folders) {
    if (!exists(join(folder.path, WHOLE_MARK))) fill(folder, unused.pop());
  }
  unused.forEach(remove);
  replaceFile(path, (temporary) => Deno.writeFileSync(temporary, program, { mode: 0o755 }));
}

/** An edit changes few libraries, so it starts from a `spare` folder. A mark lists what is in one. */
function fill({ path, files }: Folder, spare?: string): void {
  const wanted = new Map(files.map(({ from, copy }) => [basename(from), copy ?? from]));
  const held = new Set(spare ? readText(join(spare, WHOLE_MARK))?.split("\n") : []);
  remove(path);
  if (spare && held.size > 0) {
    remove(join(spare, WHOLE_MARK));
    move(spare, path);
  } else if (spare) remove(spare);
  makeDirectory(path);
  const present = new Set<string>();
  for (const { name } of readDirectory(path)) {
    if (held.has(wanted.get(name)!)) present.add(name);
    else remove(join(path, name));
  }
  for (const { from, copy } of files.filter(({ from }) => !present.has(basename(from)))) {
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
  writeAtomically(join(path, WHOLE_MARK), [...wanted.values()].join("\n"));
}

function contentOf(path: string): Buffer {
  const bytes = readBytes(path) ?? new Uint8Array();
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}
