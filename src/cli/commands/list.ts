import { CairnError } from "../../platform/error.ts";
import { didYouMean } from "../../platform/text/suggest.ts";
import { listNames } from "../../platform/text/wording.ts";
import type { SnapshotLocation } from "../../project/config/source_shapes.ts";
import { globalHints } from "../../project/sources/global_hints.ts";
import { latestVersion } from "../../project/sources/package_index.ts";
import { loadSnapshot, snapshotOnCommandLine } from "../../project/sources/snapshot.ts";
import { Sources } from "../../project/sources/sources.ts";
import { write } from "../../report/write.ts";
import type { CommandSession } from "../command_session.ts";

export async function run(session: CommandSession): Promise<number> {
  const sources = new Sources(await session.context());
  const names = session.line.operands;
  const snapshot = snapshotOnCommandLine(sources);
  const versions =
    await (snapshot ? inSnapshot(sources, snapshot, names) : inIndex(sources, names));
  const missing = names.filter((name) => !versions.has(name));
  if (missing.length > 0) {
    const cause = `the ${snapshot ? "snapshot" : "package index"} has no such package`;
    throw new CairnError("S-4926", `Cannot list ${listNames(missing)}: ${cause}`, {
      hint: didYouMean(missing[0]!, versions.keys()),
    });
  }
  const listed = names.length > 0 ? names : [...versions.keys()].sort();
  write("stdout", listed.map((name) => `${name}-${versions.get(name)}\n`).join(""));
  return 0;
}

async function inIndex(sources: Sources, names: readonly string[]): Promise<Map<string, string>> {
  if (names.length === 0) {
    throw new CairnError("C-1210", "Cannot list: no package is named", {
      hint: "Name packages, or pass `--snapshot` to list all of a snapshot's.",
    });
  }
  const versions = new Map<string, string>();
  for (const name of names) {
    const version = await latestVersion(sources, name);
    if (version) versions.set(name, version);
  }
  return versions;
}

async function inSnapshot(
  sources: Sources,
  location: SnapshotLocation,
  names: readonly string[],
): Promise<Map<string, string>> {
  const { compiler, packages } = await loadSnapshot(sources, location);
  const own = new Map([...packages].map(([name, { pin }]) => [name, pin.version]));
  if (names.length > 0 && names.every((name) => own.has(name))) return own;
  const boot = await globalHints(sources, compiler);
  if (!boot) {
    const text = `The global hints do not say which packages come with \`${compiler}\``;
    sources.emit({ kind: "message", level: "warning", text });
  }
  return new Map([...Object.entries(boot ?? {}), ...own]);
}
