/** The unit of a build. An action is plain data, so it can be keyed, printed and sent elsewhere. */

import { join } from "../platform/files/path.ts";
import type { Invocation, Variables } from "../platform/process/process.ts";
import type { Step } from "../report/events.ts";

/**
 * What work depends on besides files. A name reads as the subject of "... changed". A list has
 * several digests of one thing, which has changed only if they all have.
 */
export type Values = Readonly<Record<string, string | readonly string[]>>;

/** What the log remembers, of an action or of one of its parts. */
export interface Work {
  /** A missing file is an input too, since its coming is a change. */
  readonly inputs: readonly string[];
  readonly values?: Values;
  /** In the order in which they are written when they are restored. */
  readonly outputs: readonly string[];
  /** Where the tool says which further files it read. */
  readonly trace?: Trace;
}

export interface Trace {
  /** One that the executor can read. */
  readonly format: string;
  readonly path: string;
  /** The folder that the paths in it start from. */
  readonly directory: string;
  /** Where the tool looked for sources, if the trace names them without a folder. */
  readonly sourceFolders?: readonly string[];
}

export interface Action extends Work {
  /** Its name in the log: a path in the folder of its outputs, where no file need be. */
  readonly id: string;
  readonly operations: readonly Operation[];
  /** Variables that only fit the tools to the machine, such as `PATH`. They are not in the key. */
  readonly environment?: Variables;
  /** How it is announced. Bookkeeping has none, and is not announced. */
  readonly step?: Step;
  /** What bookkeeping writes, for the message if its tool fails. */
  readonly product?: string;
  /** Work that is over in a moment starts at once, since what waits for it would lose more. */
  readonly isBrief?: boolean;
  /** Its outputs may be in use, and are replaced in one step. Otherwise they are removed first. */
  readonly isAtomic?: boolean;
  /** Whether its outputs are all that it makes, so that earlier ones can stand in for a run. */
  readonly isReusable?: boolean;
  /** The most threads that it can keep busy. */
  readonly threads?: number;
  /** The reason to give when it has never run, and a remark to add to any reason. */
  readonly whenNew?: string;
  readonly remark?: string;
  readonly batch?: Batch;
  /** How to run it on another machine, or a clause that says why that cannot be done. */
  readonly portable?: Portable | string;
  /** How a tool that stays alive can do the same work, round after round. */
  readonly resident?: Resident;
}

/** A tool that is started once, and is then told at its prompt to bring a batch up to date. */
export interface Resident {
  readonly command: Command;
  /** A digest of what else the tool reads only once, and the files that it loads as it starts. */
  readonly surroundings: string;
  readonly libraries: readonly string[];
  /** What it keeps of its surroundings once it has looked. It must be replaced to forget one. */
  readonly imports: readonly string[];
  /** These have it forget the batch and read it anew. */
  readonly load: readonly string[];
  /** Whether it makes sources from other files, whose changes it does not notice. */
  readonly preprocesses: boolean;
}

/** All that an action needs on a machine that has nothing but the toolchain. */
export interface Portable {
  /** These take the place of the action's own, and give the same outputs. */
  readonly operations: readonly Operation[];
  /** All that they may open. What is missing here is missing there. */
  readonly reads: readonly Selection[];
  /** Folders that have to be there, even if nothing in them is read. */
  readonly folders: readonly string[];
  /** The parts of the toolchain that it uses, as the executor's probe names them. */
  readonly requires: readonly string[];
}

/** A file, or the files below a folder whose names there match the pattern. */
export interface Selection {
  readonly path: string;
  readonly pattern?: string;
}

/**
 * The parts of an action whose tool keeps what it has made, as `ghc --make` does. The engine removes
 * the files of each part that is out of date, and the tool makes again whatever else it sees fit.
 * A change to the action's own inputs or values puts every part out of date.
 */
export interface Batch {
  readonly parts: readonly Part[];
  /** A change to these has the tool look, but discards nothing. So has a change of command. */
  readonly triggers: Values;
  /** Where the files of parts are. The pattern matches one, and its group is the part's `stem`. */
  readonly directory: string;
  readonly pattern: string;
  /** Comes first when starting from nothing. A tool that has this cannot go on after a kill. */
  readonly start?: readonly Operation[];
}

export interface Part extends Work {
  readonly name: string;
  readonly stem: string;
  /** A warning about one of these files belongs to this part. */
  readonly sources: readonly string[];
  /** The outputs that the tool writes last: when these are new, the whole part is. */
  readonly lastOutputs: readonly string[];
  /** Outputs that the tool may leave out. */
  readonly optionalOutputs?: readonly string[];
  /** Other parts that it uses, of which its trace will not tell. */
  readonly needs?: readonly string[];
}

export type Operation =
  | Command
  | Binding
  | { readonly kind: "write"; readonly path: string; readonly text: string }
  | { readonly kind: "copy" | "move"; readonly from: string; readonly path: string }
  | { readonly kind: "remove" | "make-directory"; readonly path: string }
  /** Removes each file below `path` whose name there starts with none of `keep`. */
  | { readonly kind: "prune"; readonly path: string; readonly keep: readonly string[] }
  /** Packs the files below `from` as a tarball with the one folder `name`. */
  | { readonly kind: "pack"; readonly from: string; readonly name: string; readonly path: string };

export interface Command extends Invocation {
  readonly kind: "run";
  readonly directory: string;
  /** What it prints besides diagnostics is shown only if it fails. */
  readonly isChatty?: boolean;
  /** Names how the executor fits it to the job at hand, in ways that leave its result the same. */
  readonly tuning?: string;
}

/** Copies a program, and has the copy load its libraries from folders that never change. */
export interface Binding {
  readonly kind: "bind";
  readonly from: string;
  readonly path: string;
  /** The text in the program that `searchPath` replaces. It is the longer of the two. */
  readonly blank: string;
  readonly searchPath: string;
  /** Each is named for its content. A file that may change is taken by way of a `copy`. */
  readonly folders: readonly {
    readonly path: string;
    readonly files: readonly { readonly from: string; readonly copy?: string }[];
  }[];
  /** Programs that may have been bound earlier. Sibling folders that none of them names go. */
  readonly users: readonly string[];
}

/** The last file to be written in a folder of a binding. */
export const WHOLE_MARK = "whole";

/** Leaves the folder there, and empty. */
export function clearing(path: string): Operation[] {
  return [{ kind: "remove", path }, { kind: "make-directory", path }];
}

/** The files on disk of those parts whose stems are `chosen`. */
export function partFiles(
  { directory, pattern }: Batch,
  walk: (directory: string) => readonly string[],
  chosen: (stem: string) => boolean,
): string[] {
  const expression = new RegExp(pattern, "u");
  return walk(directory).flatMap((name) => {
    const stem = expression.exec(name)?.[1];
    return stem !== undefined && chosen(stem) ? [join(directory, name)] : [];
  });
}
