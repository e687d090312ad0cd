import { readFiles, writeFiles } from "../../platform/archives/archive.ts";
import { CairnError, type ErrorCode } from "../../platform/error.ts";
import { exists } from "../../platform/files/files.ts";
import { resolve } from "../../platform/files/path.ts";
import { PACKAGE_NAME } from "../../project/config/shapes.ts";
import { parseHackage } from "../../project/config/source_shapes.ts";
import { complete } from "../../project/sources/complete.ts";
import { candidateFiles } from "../../project/sources/hackage.ts";
import { type FixedLocation, showLocation } from "../../project/sources/locations.ts";
import { obtainTree } from "../../project/sources/obtain.ts";
import { latestVersion } from "../../project/sources/package_index.ts";
import { loadSnapshot, snapshotOnCommandLine } from "../../project/sources/snapshot.ts";
import { Sources } from "../../project/sources/sources.ts";
import type { CommandSession } from "../command_session.ts";

/** Writes nothing unless every package can be had. */
export async function run(session: CommandSession): Promise<number> {
  const sources = new Sources(await session.context());
  const isCandidate = session.line.isOn("candidate");
  const unpacked = await Promise.all(session.line.operands.map(async (word) => {
    const location = await locate(sources, word, isCandidate);
    const id = showLocation(location);
    const directory = resolve(session.options.directory, session.line.value("to") ?? ".", id);
    if (exists(directory)) throw refuse(word, `\`${directory}\` exists already`, "S-3515");
    const files = isCandidate
      ? await candidateFiles(sources, id)
      : readFiles(await obtainTree(sources, await complete(sources, location)));
    return { id, directory, files };
  }));
  for (const { id, directory, files } of unpacked) {
    writeFiles(directory, files);
    sources.emit({
      kind: "message",
      level: "info",
      text: `Unpacked \`${id}\` to \`${directory}\`.`,
    });
  }
  return 0;
}

async function locate(
  sources: Sources,
  word: string,
  isCandidate: boolean,
): Promise<FixedLocation> {
  const exact = parseHackage(word);
  if (isCandidate && (!exact || word.includes("@"))) {
    throw refuse(word, "a candidate is named by its version, without a revision");
  }
  if (exact) return exact;
  if (!PACKAGE_NAME.test(word)) {
    throw refuse(word, "expected `NAME`, `NAME-1.0` or `NAME-1.0@rev:1`");
  }
  const location = snapshotOnCommandLine(sources);
  if (location) {
    const { packages } = await sources.once("snapshot", () => loadSnapshot(sources, location));
    const pin = packages.get(word)?.pin;
    if (!pin) throw refuse(word, "the snapshot has no such package");
    return pin;
  }
  const version = await latestVersion(sources, word);
  if (!version) throw refuse(word, "the package index has no such package");
  return { kind: "hackage", name: word, version };
}

function refuse(word: string, cause: string, code: ErrorCode = "S-2628"): CairnError {
  return new CairnError(code, `Cannot unpack \`${word}\`: ${cause}`);
}
