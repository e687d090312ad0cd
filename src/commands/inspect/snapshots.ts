/** The snapshots that have been downloaded, and those that Stackage has published lately. */

import { CairnError } from "../../platform/error.ts";
import { readDirectory, readState } from "../../platform/files/files.ts";
import { showUrl } from "../../platform/network/http_client.ts";
import type { Sources } from "../../project/sources/sources.ts";

interface RecentSnapshot {
  readonly name: string;
  readonly title: string;
  /** In words, such as "3 days ago". */
  readonly age: string;
}

/** By name where the address is that of a named snapshot, and otherwise by address. */
export function localSnapshots(sources: Sources): string[] {
  const names = readDirectory(sources.path("snapshots"))
    .filter(({ name }) => name.endsWith(".json"))
    .map(({ name }) => sources.path("snapshots", name))
    .flatMap((file) => readState<{ url: string }>(file, { url: "" })?.url ?? [])
    .map((url) => {
      const [, kind, path] = /\/(lts|nightly)\/([\d/]+)\.yaml$/.exec(url) ?? [];
      const numbers = path?.split("/") ?? [];
      if (kind === "lts") return `lts-${numbers.join(".")}`;
      return kind ? [kind, ...numbers.map((it) => it.padStart(2, "0"))].join("-") : showUrl(url);
    });
  return [...new Set(names)].sort(new Intl.Collator("en", { numeric: true }).compare);
}

/** In groups of one age, the oldest first. */
export async function recentSnapshots(sources: Sources): Promise<RecentSnapshot[][]> {
  const url = sources.configuration.get("urls.recent-snapshots");
  const what = "the list of recent snapshots";
  const headers = { accept: "application/json" };
  const bytes = await sources.download("recent snapshots", url, { what, headers });
  try {
    const groups: string[][][] = JSON.parse(new TextDecoder().decode(bytes)).snapshots;
    return groups.toReversed().map((group) =>
      group.map(([name, title, age]) => ({
        name: name!.trim(),
        title: title!.trim(),
        age: age!.trim(),
      }))
    );
  } catch (cause) {
    throw new CairnError("S-3421", `Cannot read ${what}: \`${showUrl(url)}\` has something else`, {
      cause,
    });
  }
}
