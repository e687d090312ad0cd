/** `stack.yaml.lock`: the pins that complete a project's locations, just as Stack keeps them. */

import { CairnError } from "../../platform/error.ts";
import { exists, writeAtomically } from "../../platform/files/files.ts";
import { Inputs } from "../../platform/files/inputs.ts";
import { dirname } from "../../platform/files/path.ts";
import { readRemembered } from "../config/load.ts";
import { fields, invalid, list, type Shape } from "../config/shapes.ts";
import {
  type Blob,
  packageLocations,
  type SnapshotLocation,
  snapshotLocation,
} from "../config/source_shapes.ts";
import { type FixedLocation, isPin, packageEntry, type Pin, snapshotEntry } from "./locations.ts";
import type { Sources } from "./sources.ts";

export type SnapshotPin = { readonly kind: "url"; readonly url: string } & Blob;

interface Completion<Original, Completed> {
  readonly original: Original;
  readonly completed: Completed;
}

export interface Locked {
  readonly packages: readonly Completion<FixedLocation, Pin>[];
  readonly snapshots: readonly Completion<SnapshotLocation, SnapshotLocation>[];
}

type Mode = "read-write" | "read-only" | "ignore" | "error-on-write";

const HEADER =
  `# This file pins what the project file leaves open. Cairn and Stack both keep it up to date.
# Commit it, and do not edit it by hand.

`;

const fixedLocation: Shape<FixedLocation> = {
  expected: "a package location",
  read(node, reading) {
    const [location] = packageLocations.read({ ...node, kind: "list", items: [node] }, reading);
    if (location && location.kind !== "directory") return location;
    throw invalid(reading, node.place, "a folder cannot be pinned");
  },
};

const pin: Shape<Pin> = {
  ...fixedLocation,
  read(node, reading) {
    const location = fixedLocation.read(node, reading);
    if (isPin(location)) return location;
    throw invalid(reading, node.place, "a hash, a size, the name or the version is missing");
  },
};

const completions = <Original, Completed>(original: Shape<Original>, completed: Shape<Completed>) =>
  list(fields("`original` and `completed`", ({ required }) => ({
    original: required("original", original),
    completed: required("completed", completed),
  })));

const locked: Shape<Locked> = fields("`packages` and `snapshots`", ({ optional }) => ({
  packages: optional("packages", completions(fixedLocation, pin)) ?? [],
  snapshots: optional("snapshots", completions(snapshotLocation, snapshotLocation)) ?? [],
}));

export class LockFile {
  readonly #path: string;
  readonly #mode: Mode;
  /** The file is an input as it is once Cairn has written it, so it is read on the side. */
  #seen: Inputs;
  #locked: Locked = { packages: [], snapshots: [] };
  #pins = new Map<string, Pin>();

  constructor(private readonly sources: Sources) {
    this.#path = `${sources.configuration.projectFile}.lock`;
    this.#mode = modeOf(sources);
    this.#seen = new Inputs(sources.inputs.digests);
  }

  async read(): Promise<void> {
    if (this.#mode === "ignore") return;
    const directory = dirname(this.#path);
    try {
      const node = await readRemembered(this.#path, this.sources.path("yaml"), this.#seen);
      if (!node || node.kind === "null") return;
      const reading = { name: "lock file", directory, projectDirectory: directory, warn: () => {} };
      this.#locked = locked.read(node, reading);
    } catch (cause) {
      if (!(cause instanceof CairnError)) throw cause;
      const hint = `Mend \`${this.#path}\`, or remove it to have it written anew.`;
      throw new CairnError(cause.code, cause.message, { place: cause.place, hint, cause });
    }
    this.#pins = new Map(this.#locked.packages.map(({ original, completed }) => {
      return [JSON.stringify(packageEntry(original)), completed];
    }));
  }

  pinOf(location: FixedLocation): Pin | undefined {
    const pin = this.#pins.get(JSON.stringify(packageEntry(location)));
    // A path in a snapshot file starts at that file, which the lock file does not record.
    return pin && "path" in pin && "path" in location ? { ...pin, path: location.path } : pin;
  }

  snapshotPinOf(location: SnapshotLocation): SnapshotLocation | undefined {
    const key = JSON.stringify(snapshotEntry(location));
    return this.#locked.snapshots
      .find(({ original }) => JSON.stringify(snapshotEntry(original)) === key)?.completed;
  }

  /** Like Stack, writes only when the meaning differs, whatever the layout. */
  async update(wanted: Locked): Promise<void> {
    if (this.#mode === "ignore" || this.#mode === "read-only") return;
    const entries = entriesOf(wanted);
    if (JSON.stringify(entries) === JSON.stringify(entriesOf(this.#locked))) return;
    const { stringify } = await import("yaml");
    // Stack reads YAML 1.1, in which more words and numbers need quotes.
    const options = { version: "1.1", indentSeq: false, lineWidth: 0, singleQuote: true } as const;
    const text = stringify(entries, { ...options, aliasDuplicateObjects: false });
    if (this.#mode === "error-on-write") {
      const cause = `it is out of date, and \`--lock-file\` is \`error-on-write\`. It should hold:`;
      throw new CairnError("S-1353", `Cannot use \`${this.#path}\`: ${cause}\n${text.trimEnd()}`, {
        hint: "Run once with `--lock-file read-write`, and commit the result.",
      });
    }
    writeAtomically(this.#path, HEADER + text);
    this.#seen = new Inputs(this.sources.inputs.digests);
    if (this.#seen.readText(this.#path) !== HEADER + text) this.#seen.unsettle(this.#path);
  }

  /** Makes the file, as read or as written, an input of the build. */
  observe(): void {
    for (const observation of this.#seen.observations) this.sources.inputs.add(observation);
  }
}

function modeOf({ configuration }: Sources): Mode {
  const { projectFile, projectRoot } = configuration;
  if (dirname(projectFile) !== projectRoot || !exists(projectFile)) return "ignore";
  const origin = configuration.origin("snapshot");
  return configuration.get("cairn.lock-file") ??
    (origin && "flag" in origin ? "read-only" : "read-write");
}

function entriesOf({ packages, snapshots }: Locked): unknown {
  const pairs = <T>(all: readonly Completion<T, T>[], entry: (location: T) => unknown) =>
    all.map(({ completed, original }) => ({
      completed: entry(completed),
      original: entry(original),
    }));
  return { packages: pairs(packages, packageEntry), snapshots: pairs(snapshots, snapshotEntry) };
}
