/** A package's source distribution, made from its folder or read from an archive. */

import type { Version } from "../../haskell/cabal/version.ts";
import { type ArchivedFile, type Files, readArchive } from "../../platform/archives/archive.ts";
import { packTarball } from "../../platform/archives/tarball.ts";
import { CairnError } from "../../platform/error.ts";
import { readBytes, stat } from "../../platform/files/files.ts";
import { basename, dirname, join } from "../../platform/files/path.ts";
import type { Context } from "../../project/context.ts";
import { packageId } from "../../project/plan/names.ts";
import { addBounds, asFirstRevision, type Bounds } from "./bounds.ts";
import { CabalText } from "./cabal_text.ts";
import { listContents } from "./contents.ts";

export interface Distribution {
  /** `name-1.0`. */
  readonly id: string;
  /** As the tarball has it. */
  readonly cabal: CabalText;
  readonly files: Files;
  readonly tarball: Uint8Array<ArrayBuffer>;
  /** The Cabal file with bounds, when `pvp-bounds` keeps them out of the tarball. */
  readonly revision?: string;
}

const encoder = new TextEncoder();

/** `versions` is called only if `pvp-bounds` asks for bounds. */
export async function makeDistribution(
  context: Context,
  cabalFile: string,
  versions: () => Promise<ReadonlyMap<string, Version>>,
): Promise<Distribution> {
  const written = new CabalText(readFile(cabalFile).content, cabalFile);
  const files = new Map(
    listContents(context, written).map((path) => [path, readFile(join(dirname(cabalFile), path))]),
  );
  const [bounds, asRevision] = context.configuration.get("pvp-bounds").split("-");
  let cabal = written;
  let revision: string | undefined;
  const text = bounds === "none"
    ? written.text
    : addBounds(written, bounds as Bounds, await versions());
  if (text !== written.text) {
    const content = encoder.encode(text);
    const bounded = new CabalText(content, cabalFile);
    if (asRevision) revision = asFirstRevision(bounded);
    else {
      cabal = bounded;
      files.set(basename(cabalFile), { content, isExecutable: false });
    }
  }
  const id = packageId(cabal.description);
  return { id, cabal, files, revision, tarball: await packTarball(id, files) };
}

export async function readDistribution(path: string): Promise<Distribution> {
  const tarball = readFile(path).content;
  const id = basename(path, ".tar.gz");
  const entries = [...await readArchive(tarball, `\`${path}\``)];
  const files = new Map(entries.map(([name, file]) => [name.slice(id.length + 1), file]));
  const name = `${id.replace(/-[\d.]+$/, "")}.cabal`;
  const file = entries.every(([name]) => name.startsWith(`${id}/`)) && files.get(name);
  const cabal = file && new CabalText(file.content, join(path, id, name));
  if (cabal && packageId(cabal.description) === id) return { id, cabal, files, tarball };
  throw new CairnError("S-3179", `Cannot upload \`${path}\`: it is not a source distribution`, {
    hint: "`NAME-VERSION.tar.gz` must hold one folder, `NAME-VERSION`, with that package in it.",
  });
}

function readFile(path: string): ArchivedFile & { content: Uint8Array<ArrayBuffer> } {
  const content = readBytes(path);
  if (!content) throw new CairnError("C-4303", `Cannot read \`${path}\`: it was just removed`);
  return { content, isExecutable: Boolean((stat(path)?.mode ?? 0) & 0o100) };
}
