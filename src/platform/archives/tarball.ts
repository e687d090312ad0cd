/** Source archives in the form that Hackage takes. Equal files always give equal bytes. */

import { CairnError } from "../error.ts";
import type { Files } from "./archive.ts";

/** The time that cabal-install gives its entries: some tools take zero for "unknown". */
const MODIFIED = new Date(1_000_000_000_000);
const NAME_BYTES = 100;
const PREFIX_BYTES = 155;
/** Where a gzip header names the system that wrote it, and the value for Unix. */
const [SYSTEM_OFFSET, UNIX] = [9, 3];

/** Puts `files` below the one folder `id`. */
export async function packTarball(id: string, files: Files): Promise<Uint8Array<ArrayBuffer>> {
  const folders = [...files.keys()].flatMap((path) =>
    [...path.matchAll(/\//g)].map(({ index }) => path.slice(0, index + 1))
  );
  const entries = [...new Set(["", ...folders, ...files.keys()])].sort().map((path) => {
    const name = `${id}/${path}`;
    if (!fitsUstar(name)) {
      throw new CairnError("S-7875", `Cannot pack \`${id}\`: the path \`${path}\` is too long`, {
        hint: `In Hackage's tar format, a path must split at a \`/\` into at most ` +
          `${PREFIX_BYTES} and ${NAME_BYTES} bytes.`,
      });
    }
    const file = files.get(path);
    const mode = !file || file.isExecutable ? 0o755 : 0o644;
    const type = file ? "file" as const : "directory" as const;
    const size = file?.content.length ?? 0;
    return { header: { name, type, mode, size, mtime: MODIFIED }, body: file?.content };
  });
  const { packTar } = await import("modern-tar");
  const { gzipSync } = process.getBuiltinModule("node:zlib");
  const bytes = new Uint8Array(gzipSync(await packTar(entries), { level: 9 }));
  bytes[SYSTEM_OFFSET] = UNIX;
  return bytes;
}

/** Longer paths need the pax or GNU extensions, which Hackage refuses. */
function fitsUstar(path: string): boolean {
  const bytes = new TextEncoder().encode(path);
  return bytes.length <= NAME_BYTES ||
    bytes.slice(0, -1).some((byte, at) =>
      byte === 0x2f && at <= PREFIX_BYTES && bytes.length - at - 1 <= NAME_BYTES
    );
}
