/** Turns an action into one shell script, and the files to send with it. */

import type { Command, Operation, Portable, Selection } from "../../../engine/action.ts";
import type { Disk } from "../../../engine/disk.ts";
import type { Job } from "../../../engine/executor.ts";
import { stampOf } from "../../../platform/files/digests.ts";
import { readBytes, stat, walk } from "../../../platform/files/files.ts";
import { dirname, join } from "../../../platform/files/path.ts";
import { sha256, sha256OfFile } from "../../../platform/hash.ts";
import { quoteForShell as quote } from "../../../platform/process/process.ts";
import type { RemoteCommand } from "../../../platform/remote_api/client.ts";
import type { Blob } from "../../../platform/remote_api/storage.ts";
import { blobOf } from "../../../platform/remote_api/tree.ts";
import { compilerLocale } from "../../../project/toolchain/locale.ts";
import { TOOL_VARIABLES, type Toolchain } from "../../../project/toolchain/toolchain.ts";
import { firstPlaceIn } from "../../../store/machine_paths.ts";
import { tune } from "../tuning.ts";
import { type Layout, NotPortable } from "./layout.ts";

/** Outputs of the script: its own folder, and the digests of the system's files that a tool read. */
export const REPORT = { folder: "report/folder", digests: "report/digests" };
const SCRIPT = "run.sh";
/** Earlier outputs come apart from their place, since a worker's inputs may be read-only. */
const KEPT = "kept";

export interface Request extends RemoteCommand {
  /** The command whose words are shown, as it would run here. */
  readonly command: Command;
  /** The earlier outputs that went with it, by their paths on the worker. */
  readonly kept: ReadonlyMap<string, Blob>;
}

/** A script that starts with the variables that tools run with here. `path` is put on the `PATH`. */
export function scriptFor(
  { platform }: Toolchain,
  path: string | undefined,
  lines: readonly string[],
): Pick<RemoteCommand, "arguments" | "files"> {
  const variables = Object.entries({ ...TOOL_VARIABLES, ...compilerLocale(platform) });
  const text = [
    "set -e",
    // A shell that is given no `PATH` has one of its own, but does not pass it on.
    `export PATH=${path ? `${quote(path)}:` : ""}"$PATH"`,
    ...variables.map(([name, value]) => value ? `export ${name}=${quote(value)}` : `unset ${name}`),
    ...lines,
  ].join("\n");
  return { arguments: ["/bin/sh", SCRIPT], files: new Map([[SCRIPT, blobOf(`${text}\n`)]]) };
}

export class Requests {
  /** Of outputs, by path and stamp. Most actions send the same libraries. */
  readonly #hashes = new Map<string, string>();

  constructor(
    private readonly toolchain: Toolchain,
    private readonly layout: Layout,
    private readonly disk: Pick<Disk, "isOutput">,
    private readonly options: { readonly path?: string; readonly threads: number },
  ) {}

  of({ operations, reads, folders }: Portable, job: Job): Request {
    const { toolchain, layout } = this;
    const { outputs, batch, trace } = job.action;
    const command = operations.findLast((operation) => operation.kind === "run")!;
    const show = (path: string) => quote(layout.from(command.directory, path));
    const files = new Map(reads.flatMap((selection) => this.#select(selection)));
    const kept = new Map(batch ? this.#select({ path: batch.directory }) : []);
    for (const [path, blob] of kept) files.set(join(KEPT, path), blob);
    const made = [...outputs, ...trace ? [trace.path] : []];

    const lines = [
      "top=$(pwd -P)",
      `mkdir -p ${dirname(REPORT.folder)}`,
      `echo "$top" >${REPORT.folder}`,
      // GHC before 9.4 goes by time stamps, and these are newer than any source.
      ...kept.size > 0
        ? [
          `cp -RL ${KEPT}/. .`,
          `chmod -R u+w ${quote(layout.remote(batch!.directory))}`,
          `find ${quote(layout.remote(batch!.directory))} -exec touch -r ${REPORT.folder} {} +`,
        ]
        : [],
      `cd ${quote(layout.remote(command.directory))}`,
      ...made.map((path) => `mkdir -p ${show(dirname(path))}`),
      ...operations.flatMap((operation) => {
        if (operation.kind !== "write") return this.#line(operation, job, show);
        files.set(layout.remote(operation.path), blobOf(this.#checked(operation.text)));
        return [];
      }),
      // Some servers take an output that is missing for a failure.
      trace ? digesting(show(trace.path)) : `touch "$top/${REPORT.digests}"`,
    ];
    const script = scriptFor(toolchain, this.options.path, lines);
    return {
      arguments: script.arguments,
      files: new Map([...files, ...script.files]),
      folders: [command.directory, ...folders]
        .filter((path) => layout.has(path) && stat(path)?.isDirectory)
        .map((path) => layout.remote(path)),
      outputFiles: [...Object.values(REPORT), ...made.map((path) => layout.remote(path))],
      outputFolders: batch ? [layout.remote(batch.directory)] : [],
      salt: toolchain.identity,
      command,
      kept,
    };
  }

  #line(operation: Operation, job: Job, show: (path: string) => string): string {
    if (operation.kind === "remove") return `rm -rf ${show(operation.path)}`;
    if (operation.kind === "make-directory") return `mkdir -p ${show(operation.path)}`;
    const { ghc, ghcPkg } = this.toolchain.programs;
    const program = operation.kind === "run" &&
      { [ghc]: "ghc", [ghcPkg]: "ghc-pkg" }[operation.program];
    if (!program) throw new NotPortable("it runs a program of this machine");
    // The words are part of the key in the server's cache, so none depends on this machine's load.
    const width = Math.min(job.action.threads ?? 1, this.options.threads);
    const { words } = tune(operation, { ...job, width, size: Infinity });
    const shown = words.map((word) =>
      this.layout.has(word) ? show(word) : quote(this.#checked(word))
    );
    return [program, ...shown, ...operation.isChatty ? [">/dev/null 2>&1"] : []].join(" ");
  }

  /** Inside a longer text a path may be data, which must stay as it is, or name a file, which cannot. */
  #checked(text: string): string {
    const place = firstPlaceIn(new TextEncoder().encode(text), this.layout.places);
    if (place) throw new NotPortable(`one of its options has the path \`${place}\` in it`);
    return text;
  }

  #select({ path, pattern = "" }: Selection): [string, Blob][] {
    const info = stat(path);
    if (!info) return [];
    const wanted = new RegExp(pattern);
    const names = info.isDirectory ? walk(path).filter((name) => wanted.test(name)) : [""];
    return names.map((name) => join(path, name)).map((
      it,
    ) => [this.layout.remote(it), this.#blob(it)]);
  }

  #blob(path: string): Blob {
    const info = stat(path);
    if (!info?.isFile) throw new NotPortable(`\`${path}\` is not a plain file`);
    // A source may be saved again before it is uploaded.
    if (!this.disk.isOutput(path)) return blobOf(readBytes(path) ?? "");
    const hash = this.#hashes.getOrInsertComputed(path + stampOf(info), () => sha256OfFile(path));
    return {
      digest: { hash, size: info.size },
      read() {
        const bytes = readBytes(path);
        if (!bytes || sha256(bytes) !== hash) throw new NotPortable(`\`${path}\` has changed`);
        return bytes;
      },
    };
  }
}

/** An interface has the digests of the files that it lists, but a Make rule has only their paths. */
function digesting(rule: string): string {
  return `touch ${rule}; tr ' ' '\\n' <${rule} | grep '^/' | ` +
    `while read -r file; do md5sum "$file" || :; done >"$top/${REPORT.digests}"`;
}
