/** Edits of several files, gathered in memory and then made all together or not at all. */

import { CairnError } from "../../platform/error.ts";
import { readBytes, realPath, remove, stat, writeAtomically } from "../../platform/files/files.ts";
import { relative } from "../../platform/files/path.ts";
import { openText, type SavedText } from "../../platform/text/saved_text.ts";
import { editYaml, type YamlEdit } from "../../project/config/edit.ts";

interface Draft {
  readonly file: string;
  /** Absent for a file that did not exist. */
  readonly bytes?: Uint8Array;
  readonly saved: SavedText;
  text: string;
}

/** Work that belongs to the edits, such as bringing the lock file up to date. */
interface Sequel {
  readonly run: () => Promise<unknown>;
  /** The files that it may write, which are put back too if it fails. */
  readonly writes: readonly string[];
}

export class Changes {
  /** By real path, since two packages may share one file through a link. */
  readonly #drafts = new Map<string, Draft>();

  /** With the edits so far and its own line ends. A missing file is empty. */
  read(file: string): string {
    return this.#draftOf(file).text;
  }

  write(file: string, text: string): void {
    this.#draftOf(file).text = text;
  }

  async editYaml(file: string, edit: YamlEdit): Promise<void> {
    this.write(file, await editYaml(file, this.read(file), edit));
  }

  /** The files that would change. */
  get files(): string[] {
    return this.#changed().map(({ file }) => file);
  }

  /** A unified diff, which `patch -p1` applies in `directory`. */
  async diff(directory: string): Promise<string> {
    const { createTwoFilesPatch, FILE_HEADERS_ONLY } = await import("diff");
    return this.#changed().map(({ file, bytes, saved, text }) => {
      const name = relative(directory, file).replaceAll("\\", "/");
      const [from, to] = [bytes ? `a/${name}` : "/dev/null", `b/${name}`];
      const options = { context: 3, headerOptions: FILE_HEADERS_ONLY };
      return createTwoFilesPatch(from, to, saved.text, text, undefined, undefined, options);
    }).join("");
  }

  /** Saves the files. If that or the sequel fails, each file is left as it was. */
  async apply(sequel?: Sequel): Promise<void> {
    const drafts = this.#changed();
    drafts.forEach(requireWritable);
    const originals = [...this.files, ...sequel?.writes ?? []]
      .map((file) => ({ file, bytes: readBytes(file) }));
    try {
      for (const { file, saved, text } of drafts) writeAtomically(file, saved.encode(text));
      await sequel?.run();
    } catch (error) {
      for (const { file, bytes } of originals) {
        if (!bytes) remove(file);
        else if (!stillHolds(file, bytes)) writeAtomically(file, bytes);
      }
      throw error;
    }
  }

  #changed(): Draft[] {
    return [...this.#drafts.values()].filter(({ saved, text }) => text !== saved.text);
  }

  #draftOf(file: string): Draft {
    const known = this.#drafts.get(realPath(file));
    if (known) return known;
    const bytes = readBytes(file);
    const saved = openText(bytes ?? new Uint8Array());
    const draft = { file, bytes, saved, text: saved.text };
    this.#drafts.set(realPath(file), draft);
    return draft;
  }
}

function requireWritable({ file, bytes }: Draft): void {
  if (!stillHolds(file, bytes)) {
    throw new CairnError("C-4600", `Cannot edit \`${file}\`: it was saved in the meantime`, {
      hint: "No file was changed. Run the command again.",
    });
  }
  // Renaming a new file over it would succeed all the same.
  if (((stat(file)?.mode ?? 0o200) & 0o222) === 0) {
    throw new CairnError("C-4601", `Cannot edit \`${file}\`: it is read-only`, {
      hint: "No file was changed.",
    });
  }
}

function stillHolds(file: string, bytes: Uint8Array | undefined): boolean {
  const now = readBytes(file);
  return now && bytes
    ? process.getBuiltinModule("node:buffer").Buffer.compare(now, bytes) === 0
    : now === bytes;
}
