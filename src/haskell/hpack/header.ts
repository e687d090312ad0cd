/** The comment that marks a Cabal file as Hpack's, and what it says about replacing the file. */

import { sha256 } from "../../platform/hash.ts";
import { compareVersions, parseVersion, showVersion, type Version } from "../cabal/version.ts";
import type { Contents } from "./contents.ts";
import { linesOf } from "./printer.ts";
import { NEWEST_RELEASE } from "./release.ts";
import { PACKAGE_YAML } from "./settings.ts";

interface ExistingFile extends Contents {
  /** Absent if Hpack did not write the file. */
  readonly release?: Version;
  /** Hpack wrote one until 0.34, and has kept it since in the files that have one. */
  readonly hash?: string;
  readonly hasConflict: boolean;
}

type Protection = "edited by hand" | "made by a newer Hpack";

/** Of a merge conflict, only our side is read. */
const CONFLICT = /^<{7} .*\n([^]*?)(?:^={7}\n[^]*?(?:^>{7} .*\n?|$(?![^]))|$(?![^]))/gm;

export function parseExisting(text: string): ExistingFile {
  const ours = text.replace(CONFLICT, "$1");
  const lines = linesOf(ours);
  const from = (start: number, isFound: (line: string) => boolean) => {
    const index = lines.findIndex((line, at) => at >= start && isFound(line));
    return index < 0 ? lines.length : index;
  };
  const start = from(0, (line) => line.startsWith("--"));
  const end = from(start, (line) => !line.startsWith("--"));
  const header = lines.slice(start, end).join("\n");
  const release = /^-- This file has been generated from .* by hpack version (.*).$/m.exec(header);
  return {
    preamble: lines.slice(0, start),
    body: lines.slice(from(end, (line) => line !== "")),
    release: parseVersion(release?.[1] ?? ""),
    hash: /^-- hash: (.*)/m.exec(header)?.[1],
    hasConflict: ours !== text,
  };
}

export function saysTheSame(existing: ExistingFile, contents: Contents): boolean {
  return !existing.hasConflict && withoutHeader(existing) === withoutHeader(contents);
}

export function protectionOf(existing: ExistingFile): Protection | undefined {
  const { release, hash, hasConflict } = existing;
  if (!release) return "edited by hand";
  if (compareVersions(release, NEWEST_RELEASE) > 0) return "made by a newer Hpack";
  const isIntact = hash === undefined || (!hasConflict && hash === sha256(withoutHeader(existing)));
  return isIntact ? undefined : "edited by hand";
}

/** The wording is Hpack's, since Hpack replaces only a file in which it finds these lines. */
export function withHeader(contents: Contents, release: Version, hasHash: boolean): string {
  return joinLines([
    ...contents.preamble,
    `-- This file has been generated from ${PACKAGE_YAML} by hpack version ${
      showVersion(release)
    }.`,
    "--",
    "-- see: https://github.com/sol/hpack",
    ...hasHash ? ["--", `-- hash: ${sha256(withoutHeader(contents))}`] : [],
    "",
    ...contents.body,
  ]);
}

export function withoutHeader({ preamble, body }: Contents): string {
  return joinLines([...preamble, ...body]);
}

function joinLines(lines: readonly string[]): string {
  return lines.map((line) => `${line}\n`).join("");
}
