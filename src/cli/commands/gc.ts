import { CairnError } from "../../platform/error.ts";
import { basename } from "../../platform/files/path.ts";
import { sharedDirectory } from "../../platform/files/state_folders.ts";
import { write } from "../../report/write.ts";
import { collectGarbage } from "../../store/garbage/collect.ts";
import { type Item, KINDS, sizeOf } from "../../store/garbage/inventory.ts";
import type { CommandLine } from "../command_line.ts";
import type { CommandSession } from "../command_session.ts";

const DAY_MS = 86_400_000;
const DEFAULT_AGE_MS = 30 * DAY_MS;
const LARGEST_SHOWN = 5;

const DURATIONS = { s: 1000, m: 60_000, h: 3_600_000, d: DAY_MS, w: 7 * DAY_MS };
const SIZES = Object.fromEntries(
  ["", "k", "m", "g", "t"].flatMap((prefix, power) =>
    ["", "b", "ib"].map((ending) => [prefix + ending, 1024 ** power])
  ),
);

export async function run(session: CommandSession): Promise<number> {
  const { line } = session;
  const maxBytes = quantity(line, "max-size", SIZES, "a size such as `500M` or `10G`");
  const maxAgeMs = quantity(line, "older-than", DURATIONS, "a time such as `12h`, `30d` or `8w`") ??
    (maxBytes === undefined ? DEFAULT_AGE_MS : undefined);
  const dryRun = line.isOn("dry-run");
  const context = await session.context();
  const { items, removed } = await collectGarbage(context, { maxAgeMs, maxBytes, dryRun });

  const kept = new Set(items).difference(new Set(removed));
  const verb = dryRun ? "Would remove" : "Removed";
  const row = (title: string, chosen: (item: Item) => boolean) =>
    columns(title, showItems(removed.filter(chosen)), showItems([...kept].filter(chosen)));
  const largest = [...kept].filter(({ kind }) => kind === "Compiled packages")
    .sort((left, right) => right.bytes - left.bytes).slice(0, LARGEST_SHOWN);
  const shared = sharedDirectory(context.configuration);
  const sections = [
    dryRun ? removed.map((item) => describe(item, item.path)) : [],
    [
      columns("", verb, "Kept"),
      ...KINDS.map((kind) => row(kind, (item) => item.kind === kind)),
      row("Total", () => true),
    ],
    largest.length === 0
      ? []
      : ["Largest packages kept:", ...largest.map((item) => describe(item, basename(item.path)))],
    [`\`${shared}\` takes ${showSize(sizeOf(shared))}.`],
  ];
  const text = sections.filter((lines) => lines.length > 0).map((lines) => lines.join("\n"));
  write("stdout", `${text.join("\n\n")}\n`);
  if (maxBytes !== undefined && bytesOf([...kept]) > maxBytes) {
    const text = "More than `--max-size` is kept: running builds, installed programs or " +
      "the projects' newest option sets need it";
    context.emit({ kind: "message", level: "warning", text });
  }
  return 0;
}

function quantity(
  line: CommandLine,
  flag: string,
  units: Readonly<Record<string, number>>,
  expected: string,
): number | undefined {
  const text = line.value(flag);
  if (text === undefined) return undefined;
  if (text === "0") return 0;
  const [, number, written = ""] = /^(\d+(?:\.\d+)?) ?([a-z]*)$/i.exec(text) ?? [];
  // `6M` could well be meant as months.
  const unit = units === SIZES ? written.toLowerCase() : written;
  if (number && unit && Object.hasOwn(units, unit)) return Number(number) * units[unit]!;
  throw new CairnError(
    "C-1207",
    `Cannot read \`--${flag}\`: expected ${expected}, but found \`${text}\``,
  );
}

function columns(title: string, removed: string, kept: string): string {
  return title.padEnd(18) + removed.padStart(20) + kept.padStart(20);
}

function showItems(items: readonly Item[]): string {
  return items.length === 0 ? "-" : `${showSize(bytesOf(items))} in ${items.length}`;
}

function describe({ bytes, usedAt }: Item, name: string): string {
  const days = Math.max(0, Math.floor((Date.now() - usedAt) / DAY_MS));
  return `${showSize(bytes).padStart(10)}  ${`${days}d unused`.padStart(12)}  ${name}`;
}

function bytesOf(items: readonly Item[]): number {
  return items.reduce((sum, { bytes }) => sum + bytes, 0);
}

function showSize(bytes: number): string {
  const power = Math.min(4, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  if (power === 0) return `${bytes} B`;
  return `${(bytes / 1024 ** power).toFixed(1)} ${" KMGT"[power]}iB`;
}
