/** One snapshot file, which is a layer over its parent. Each is parsed once for a Stack root. */

import { CairnError, type Place, withErrorCode } from "../../platform/error.ts";
import { Inputs } from "../../platform/files/inputs.ts";
import { memoize } from "../../platform/files/memo.ts";
import { dirname } from "../../platform/files/path.ts";
import { quickHash } from "../../platform/hash.ts";
import {
  boolean,
  fields,
  invalid,
  list,
  packageName,
  record,
  type Shape,
  text,
  words,
} from "../config/shapes.ts";
import {
  compiler,
  packageLocations,
  type SnapshotLocation,
  snapshotLocation,
} from "../config/source_shapes.ts";
import type { FixedLocation } from "./locations.ts";
import type { Sources } from "./sources.ts";

export interface SnapshotFile {
  readonly path: string;
  /** A downloaded file never changes, and may not refer to files of this machine. */
  readonly isDownloaded: boolean;
  /** Where it was named. */
  readonly place?: Place;
}

/** Kept apart from the rest, since `exec` needs the compiler and must not pay for the packages. */
interface Heading {
  readonly parent: SnapshotLocation;
  readonly compiler?: string;
}

export interface Layer extends Heading {
  readonly packages: readonly FixedLocation[];
  readonly dropped: readonly string[];
  readonly flags: Readonly<Record<string, Readonly<Record<string, boolean>>>>;
  readonly hidden: Readonly<Record<string, boolean>>;
  /** Those of `*` are for each package that the layer lists. */
  readonly ghcOptions: Readonly<Record<string, readonly string[]>>;
  readonly warnings: readonly { text: string; place: Place; hint?: string }[];
}

export function readHeading(sources: Sources, file: SnapshotFile): Promise<Heading> {
  return remembered(sources, file, "heading", async (inputs) => {
    const { parent, compiler } = await readLayer(sources, file, inputs);
    return { parent, compiler };
  });
}

export function readLayer(sources: Sources, file: SnapshotFile, inputs?: Inputs): Promise<Layer> {
  return remembered(
    sources,
    file,
    "layer",
    (own) => parseLayer(file, own).catch(withErrorCode("S-775")),
    inputs,
  );
}

function remembered<T>(
  sources: Sources,
  { path, isDownloaded }: SnapshotFile,
  part: string,
  compute: (inputs: Inputs) => Promise<T>,
  inputs: Inputs = isDownloaded ? new Inputs() : sources.inputs,
): Promise<T> {
  return memoize(sources.path("layers", `${quickHash(path)}-${part}.json`), path, inputs, compute);
}

async function parseLayer(file: SnapshotFile, inputs: Inputs): Promise<Layer> {
  const { readYaml } = await import("../../platform/text/yaml.ts");
  const node = await readYaml(file.path, inputs, { allowsIncludes: !file.isDownloaded });
  if (!node) {
    throw new CairnError("S-775", `Cannot load the snapshot: \`${file.path}\` does not exist`, {
      place: file.place,
      hint: "A snapshot is `lts-X.Y`, `nightly-YYYY-MM-DD`, `ghc-X.Y.Z`, a URL or a file.",
    });
  }
  const warnings: Layer["warnings"][number][] = [];
  const directory = dirname(file.path);
  const layer = layerShape(file).read(node, {
    name: "snapshot",
    directory,
    projectDirectory: directory,
    warn: (text, place, hint) => warnings.push({ text, place, hint }),
  });
  return { ...layer, warnings };
}

function layerShape({ isDownloaded }: SnapshotFile): Shape<Omit<Layer, "warnings">> {
  return fields("a snapshot", ({ optional }, place, reading) => {
    optional("name", text);
    optional("publish-time", text);
    const own = optional("compiler", compiler);
    const [named, alias] = ["snapshot", "resolver"].map((key) => optional(key, snapshotLocation));
    if (named && alias) throw invalid(reading, place, "it has both `snapshot` and `resolver`");
    const parent = named ?? alias ?? (own && { kind: "compiler", compiler: own } as const);
    if (!parent) throw invalid(reading, place, "it needs `snapshot` or `compiler`");
    const local = "a downloaded snapshot cannot refer to a file of this machine";
    if (isDownloaded && parent.kind === "file") throw invalid(reading, place, local);
    const packages = (optional("packages", packageLocations) ?? []).map((location) => {
      if (location.kind === "directory") {
        const hint = "List it in the project's `extra-deps`.";
        throw invalid(reading, location.place ?? place, "a snapshot cannot hold a folder", hint);
      }
      if (isDownloaded && "path" in location) {
        throw invalid(reading, location.place ?? place, local);
      }
      // Nobody edits a downloaded file, and its places would double what each build has to read.
      return isDownloaded ? { ...location, place: undefined } : location;
    });
    const flags = Object.entries(
      optional("flags", record(packageName, record(text, boolean))) ?? {},
    );
    return {
      parent,
      compiler: own,
      packages,
      dropped: optional("drop-packages", list(packageName)) ?? [],
      flags: Object.fromEntries(flags.map(([name, set]) => [name, inLowerCase(set)])),
      hidden: optional("hidden", record(packageName, boolean)) ?? {},
      ghcOptions: optional("ghc-options", record(text, words)) ?? {},
    };
  });
}

function inLowerCase(flags: Readonly<Record<string, boolean>>): Record<string, boolean> {
  return Object.fromEntries(Object.entries(flags).map(([flag, on]) => [flag.toLowerCase(), on]));
}
