/** The subcommands of `ls`, besides `dependencies`. */

import { projectGlobals } from "../../commands/inspect/globals.ts";
import { localSnapshots, recentSnapshots } from "../../commands/inspect/snapshots.ts";
import { showVersion } from "../../haskell/cabal/version.ts";
import { readDirectory } from "../../platform/files/files.ts";
import { Sources } from "../../project/sources/sources.ts";
import { programsDirectory } from "../../project/toolchain/naming.ts";
import { colored, DEFAULT_STYLES, type Style } from "../../report/styles.ts";
import type { CommandSession } from "../command_session.ts";
import { printLines } from "../print.ts";

const COLORS = ["black", "red", "green", "yellow", "blue", "magenta", "cyan", "white"];
const EFFECTS = ["reset", "bold", "faint", "italic", "underlined"];

export async function globals(session: CommandSession): Promise<number> {
  const usesHints = session.line.isOn("global-hints", true);
  const { packages } = await projectGlobals(await session.context(), usesHints);
  const names = [...packages.keys()].sort();
  return printLines(
    session,
    names.map((name) => `${name}-${showVersion(packages.get(name)!.version)}`),
  );
}

export async function local(session: CommandSession): Promise<number> {
  const names = localSnapshots(new Sources(await session.context()));
  return printLines(session, names.filter((name) => isAskedFor(session, name)));
}

export async function remote(session: CommandSession): Promise<number> {
  const groups = await recentSnapshots(new Sources(await session.context()));
  const lines = groups.flatMap((group) =>
    group.filter(({ name }) => isAskedFor(session, name)).flatMap(({ name, title, age }, index) => [
      ...index === 0 ? [age, ""] : [],
      `Snapshot name: ${name}`,
      title,
      "",
    ])
  );
  return printLines(session, lines);
}

export async function tools(session: CommandSession): Promise<number> {
  const { configuration } = await session.context();
  const wanted = session.line.value("filter");
  const names = readDirectory(programsDirectory(configuration))
    .flatMap(({ name }) => /^(.+)\.installed$/.exec(name)?.[1] ?? [])
    .filter((name) => !wanted || wanted === /^ghc-git(?=-)|^.*(?=-)/.exec(name)?.[0]);
  // By name, and the newest of each first.
  const tool = (name: string) => name.replace(/-[^-]*$/, "");
  const { compare } = new Intl.Collator("en", { numeric: true });
  return printLines(session, names.sort((a, b) => compare(tool(a), tool(b)) || compare(b, a)));
}

export async function colors(session: CommandSession): Promise<number> {
  const { line } = session;
  const { configuration } = await session.context();
  const styles = { ...DEFAULT_STYLES, ...configuration.get("stack-colors") };
  const entries = Object.entries(styles);
  if (line.isOn("basic")) return printLines(session, [entries.map((it) => it.join("=")).join(":")]);
  const when = configuration.get("color");
  const isColored = when === "always" || (when === "auto" && Deno.stdout.isTerminal());
  const lines = entries.map(([name, codes]) =>
    [
      `${name}=${codes}`,
      line.isOn("sgr", true) && `[${describeCodes(codes)}]`,
      line.isOn("example", true) && isColored && colored(styles)(name as Style, "Example"),
    ].filter(Boolean).join(" ")
  );
  return printLines(session, lines);
}

function describeCodes(codes: string): string {
  // The codes for a palette's colour, and for red, green and blue, take further numbers.
  return (codes.match(/[34]8;5;\d+|[34]8;2(?:;\d+){3}|\d+/g) ?? []).map((code) => {
    const kind = { 3: "", 4: "on ", 9: "bright ", 10: "on bright " }[Math.floor(Number(code) / 10)];
    const color = COLORS[Number(code) % 10];
    return EFFECTS[Number(code)] ?? (kind !== undefined && color ? kind + color : `code ${code}`);
  }).join(", ");
}

function isAskedFor({ line }: CommandSession, snapshot: string): boolean {
  const kinds = ["lts", "nightly"].filter((kind) => line.isOn(kind));
  return kinds.length !== 1 || snapshot.startsWith(kinds[0]!);
}
