/** The Cabal file for a folder's `package.yaml`. Nothing here writes to the folder. */

import { join } from "../../platform/files/path.ts";
import { compareVersions, type Version } from "../cabal/version.ts";
import { contentsOf } from "./contents.ts";
import { Folder } from "./folder.ts";
import { parseExisting, protectionOf, saysTheSame, withHeader, withoutHeader } from "./header.ts";
import { readManifest } from "./manifest.ts";
import { Findings, type Warning } from "./reader.ts";
import { dialectOf, latest, NEWEST_RELEASE, releasesForNewFile } from "./release.ts";
import { type HpackOptions, PACKAGE_YAML } from "./settings.ts";
import { styleOf } from "./style.ts";

interface Generated {
  /** Where the Cabal file belongs. */
  readonly path: string;
  /** What it should hold: its present text, if that is up to date or must not be replaced. */
  readonly text: string;
  /** Whether the folder holds that text already. */
  readonly isInPlace: boolean;
  readonly warnings: readonly Warning[];
}

export async function generateCabalFile(
  directory: string,
  options: HpackOptions,
): Promise<Generated> {
  const findings = new Findings();
  const manifest = await readManifest(directory, options, findings);
  const name = `${manifest.metadata.name}.cabal`;
  const path = join(directory, name);
  const present = options.inputs.readText(path);
  const existing = present === undefined ? undefined : parseExisting(present);

  const folder = new Folder(directory, options, findings);
  const style = styleOf(existing?.body ?? []);
  const writtenAs = (release: Version) =>
    contentsOf(manifest, folder, findings, dialectOf(release), style);
  const wanted = latest(existing?.release ?? NEWEST_RELEASE, findings.release);
  let release = compareVersions(wanted, NEWEST_RELEASE) > 0 ? NEWEST_RELEASE : wanted;
  const contents = await writtenAs(release);
  // Hpack leaves alone the file of a newer Hpack, so the lowest number serves the most Stacks.
  for (const older of existing?.release ? [] : releasesForNewFile(findings.release)) {
    release = older;
    if (withoutHeader(await writtenAs(older)) === withoutHeader(contents)) break;
  }

  const isCurrent = existing !== undefined && saysTheSame(existing, contents);
  const protection = existing && !isCurrent && !options.force && protectionOf(existing);
  if (protection) {
    findings.warn(
      `Ignoring \`${PACKAGE_YAML}\`, since \`${name}\` was ${protection}.`,
      { file: path },
      `To use \`${PACKAGE_YAML}\`, delete \`${name}\` or pass \`--hpack-force\`.`,
    );
  }
  const isInPlace = isCurrent || Boolean(protection);
  const text = isInPlace ? present! : withHeader(contents, release, existing?.hash !== undefined);
  return { path, text, isInPlace, warnings: findings.warnings };
}
