/** Takes what a worker made, but only if this machine could have made the same. */

import type { Action } from "../../../engine/action.ts";
import { decodeFileDigests } from "../../../haskell/ghc/interface_binary.ts";
import { once } from "../../../platform/async/once.ts";
import {
  readBytes,
  remove,
  replaceFile,
  resolveThroughLinks,
  stat,
} from "../../../platform/files/files.ts";
import { isAbsolute, join } from "../../../platform/files/path.ts";
import { createHash } from "../../../platform/hash.ts";
import type { Outcome } from "../../../platform/remote_api/client.ts";
import type { Digest } from "../../../platform/remote_api/messages.ts";
import type { Storage } from "../../../platform/remote_api/storage.ts";
import type { Toolchain } from "../../../project/toolchain/toolchain.ts";
import { CODE_FILE } from "../../../rules/component/splices.ts";
import { firstPlaceIn } from "../../../store/machine_paths.ts";
import { type Locate, prerequisitesIn } from "../traces.ts";
import { type Layout, NotPortable } from "./layout.ts";
import type { Worker } from "./probe.ts";
import { REPORT, type Request } from "./request.ts";

/** By their paths on this machine. */
export type Outputs = ReadonlyMap<string, Uint8Array>;

const INTERFACE = /[._]hi(-boot)?$/;

export class Results {
  readonly #digestOf = once((path: string) => {
    const content = stat(path)?.isFile && readBytes(path);
    return content && createHash("md5").update(content).digest("hex");
  });

  constructor(
    private readonly toolchain: Toolchain,
    private readonly layout: Layout,
    private readonly worker: Worker,
    private readonly storage: Storage,
  ) {}

  /** The file here that stands for one which a worker's tool named. */
  readonly locate: Locate = (directory, path) => {
    const { layout, worker: { libraryFolder }, toolchain } = this;
    if (path.startsWith(`${libraryFolder}/`)) {
      return resolveThroughLinks("/", toolchain.info.LibDir + path.slice(libraryFolder.length));
    }
    const [from, to] = [layout.remote(directory), join(layout.remote(directory), path)];
    const isAcrossRoots = !isAbsolute(path) && from.split("/")[0] !== to.split("/")[0];
    return (isAcrossRoots && layout.local(to)) || resolveThroughLinks(directory, path);
  };

  /** Downloads and checks the outputs, and writes nothing. */
  async fetch(
    action: Action,
    { kept, command: { directory } }: Request,
    { outputs }: Outcome,
    signal: AbortSignal,
  ): Promise<Outputs> {
    const isKept = (path: string, { hash }: Digest) => kept.get(path)?.digest.hash === hash;
    const fresh = new Map([...outputs].filter(([path, digest]) => !isKept(path, digest)));
    const read = await this.storage.download(fresh.values(), signal);
    const text = (path: string) =>
      fresh.has(path) ? new TextDecoder().decode(read(fresh.get(path)!)) : "";
    const folder = text(REPORT.folder).trim();
    if (!isAbsolute(folder)) throw new NotPortable("the worker did not say where it ran");

    if (
      fresh.entries().some(([name, it]) =>
        this.layout.local(name) && firstPlaceIn(read(it), [folder])
      )
    ) {
      throw new NotPortable("what it makes has the worker's folder in it");
    }

    const contents = new Map<string, Uint8Array>();
    for (const [name, digest] of outputs) {
      const path = this.layout.local(name);
      if (path === undefined) continue;
      const content = fresh.has(name) ? read(digest) : kept.get(name)!.read();
      contents.set(path, content);
      if (fresh.has(name) && INTERFACE.test(path)) {
        this.#compare(directory, decodeFileDigests(content));
      }
    }
    const wanted = [action, ...action.batch?.parts ?? []].flatMap(({ outputs }) => outputs);
    if (!wanted.every((path) => contents.has(path))) {
      throw new NotPortable("the worker did not send all of its outputs");
    }
    if (action.trace) {
      const lines = text(REPORT.digests).matchAll(/^([\da-f]{32}) [ *](.*)$/gm);
      const digests = new Map(lines.map(([, digest, path]) => [path!, digest!]));
      const named = prerequisitesIn(text(this.layout.remote(action.trace.path))).filter(isAbsolute);
      this.#compare(directory, new Map(named.map((path) => [path, digests.get(path) ?? ""])));
    }
    return contents;
  }

  /** The system's headers are the worker's own, and Cairn's records will vouch for those here. */
  #compare(directory: string, digests: ReadonlyMap<string, string> | undefined): void {
    if (!digests) throw new NotPortable("Cairn cannot read one of its interfaces");
    for (const [named, digest] of digests) {
      // What has a relative path was sent, and the probe has compared GHC's libraries.
      if (!isAbsolute(named) || CODE_FILE.test(named)) continue;
      const path = this.locate(directory, named);
      if (this.#digestOf(path) !== digest) {
        throw new NotPortable(`the worker has another \`${path}\``);
      }
    }
  }
}

/** All get one time, since GHC before 9.4 wants no object to be older than those of its imports. */
export function writeOutputs(action: Action, outputs: Outputs): void {
  const now = new Date();
  action.outputs.forEach(remove);
  for (const [path, content] of outputs) {
    replaceFile(path, (temporary) => {
      Deno.writeFileSync(temporary, content);
      Deno.utimeSync(temporary, now, now);
    });
  }
}
