/** A snapshot with its layers applied: a compiler, and one pinned package for each name. */

import { CairnError } from "../../platform/error.ts";
import type { SnapshotLocation } from "../config/source_shapes.ts";
import { type FixedLocation, isPin, type Pin, showLocation } from "./locations.ts";
import type { Locked, LockFile } from "./lock_file.ts";
import { followSnapshot } from "./snapshot_chain.ts";
import { type Layer, readLayer } from "./snapshot_file.ts";
import type { Sources } from "./sources.ts";

export interface SnapshotPackage {
  readonly pin: Pin;
  flags?: Readonly<Record<string, boolean>>;
  /** Its modules do not count when a script's imports are looked up. */
  isHidden?: boolean;
  ghcOptions?: readonly string[];
}

interface Snapshot {
  readonly compiler: string;
  readonly packages: ReadonlyMap<string, Readonly<SnapshotPackage>>;
  /** What a lock file has to say about it. */
  readonly completions: Locked;
}

export async function loadSnapshot(
  sources: Sources,
  location: SnapshotLocation,
  lockFile?: LockFile,
): Promise<Snapshot> {
  const { compiler, files, completions: snapshots } = await followSnapshot(
    sources,
    location,
    lockFile,
  );
  const packages = new Map<string, SnapshotPackage>();
  const completed: Locked["packages"][number][] = [];
  for (const file of files.toReversed()) {
    const layer = await readLayer(sources, file);
    const open = layer.packages.filter((each) => !isPin(each) || "path" in each);
    const pins = new Map(
      await Promise.all(open.map(async (each) => {
        return [each, await pinLocation(sources, each, lockFile)] as const;
      })),
    );
    for (const [original, pin] of pins) {
      if (!isPin(original) && !pin.needsHpack) completed.push({ original, completed: pin });
    }
    const unused = apply(
      layer,
      layer.packages.map((each) => pins.get(each) ?? each as Pin),
      packages,
    );
    if (file.isDownloaded) continue;
    const strays = unused.map((name) => ({
      text: `The snapshot has settings for \`${name}\`, which is not in it`,
      place: { file: file.path },
    }));
    for (const warning of [...layer.warnings, ...strays]) {
      sources.emit({ kind: "message", level: "warning", ...warning });
    }
  }
  return { compiler, packages, completions: { snapshots, packages: completed } };
}

/** `list` and `unpack` look at a snapshot only when it is named by a flag. */
export function snapshotOnCommandLine({ configuration }: Sources): SnapshotLocation | undefined {
  const origin = configuration.origin("snapshot");
  return origin && "flag" in origin ? configuration.get("snapshot") : undefined;
}

export async function pinLocation(
  sources: Sources,
  original: FixedLocation,
  lockFile?: LockFile,
): Promise<Pin> {
  const location = lockFile?.pinOf(original) ?? original;
  // An archive on this machine can change under its pin, so it is looked at every time.
  if (isPin(location) && !("path" in location)) return location;
  const pin = await (await import("./complete.ts")).complete(sources, location);
  if (pin.needsHpack) {
    sources.emit({
      kind: "message",
      level: "warning",
      text: `\`${showLocation(pin)}\` has no Cabal file, so the lock file cannot pin it`,
      place: original.place,
      hint: "Ask its authors to include the file that Hpack generates.",
    });
  }
  return pin;
}

/** A package that is listed again loses its parent's settings. Gives the names that match none. */
function apply(
  layer: Layer,
  pins: readonly Pin[],
  packages: Map<string, SnapshotPackage>,
): string[] {
  for (const name of layer.dropped) packages.delete(name);
  const { "*": shared, ...ghcOptions } = layer.ghcOptions;
  const listed = new Set<string>();
  for (const pin of pins) {
    if (listed.has(pin.name)) {
      throw new CairnError("S-674", `Cannot load the snapshot: it lists \`${pin.name}\` twice`, {
        place: pin.place,
      });
    }
    listed.add(pin.name);
    packages.set(pin.name, { pin, ghcOptions: shared });
  }
  const unused = new Set<string>();
  const set = <Key extends "flags" | "isHidden" | "ghcOptions">(
    key: Key,
    values: Readonly<Record<string, SnapshotPackage[Key]>>,
  ) => {
    for (const [name, value] of Object.entries(values)) {
      const entry = packages.get(name);
      if (entry) entry[key] = value;
      else unused.add(name);
    }
  };
  set("flags", layer.flags);
  set("isHidden", layer.hidden);
  set("ghcOptions", ghcOptions);
  return [...unused];
}
