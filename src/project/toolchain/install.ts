/**
 * Installs a binary distribution of GHC where Stack would. The file `NAME.installed` is written last
 * and removed first, so whatever an interruption leaves is never taken for a compiler.
 */

import { showVersion, type Version } from "../../haskell/cabal/version.ts";
import { CairnError, describeCause } from "../../platform/error.ts";
import {
  exists,
  makeDirectory,
  readDirectory,
  remove,
  writeAtomically,
} from "../../platform/files/files.ts";
import { Inputs } from "../../platform/files/inputs.ts";
import { lock } from "../../platform/files/lock.ts";
import { delimiter, join } from "../../platform/files/path.ts";
import { createHash } from "../../platform/hash.ts";
import { download, mismatch } from "../../platform/network/http.ts";
import { isUrl } from "../../platform/network/url.ts";
import { executableName, hostPlatform } from "../../platform/platform.ts";
import { type Invocation, showInvocation } from "../../platform/process/process.ts";
import { run } from "../../platform/process/tool.ts";
import type { Emit } from "../../report/events.ts";
import { asStep, type Progress } from "../../report/step.ts";
import type { Configuration } from "../config/configuration.ts";
import { type Distribution, findDistribution } from "./distributions.ts";
import type { Workbench } from "./hadrian.ts";
import { programsDirectory, type SourceBuild, suffixOf, suitableBuilds } from "./naming.ts";
import { prerequisitesOf } from "./prerequisites.ts";
import { readSystemFacts } from "./system_facts.ts";
import { TOOL_VARIABLES } from "./toolchain.ts";

export interface InstallOptions {
  readonly reinstall?: boolean;
  /** A URL or an absolute path, to use instead of what `setup-info` says. */
  readonly bindist?: string;
}

/** `make install` prints thousands of lines, and the cause of a failure is in the last. */
const LINES_SHOWN = 20;

/** Gives the folder of its programs, and the version that was chosen. */
export async function installCompiler(
  version: Version,
  configuration: Configuration,
  { reinstall, bindist }: InstallOptions,
  emit: Emit,
  signal?: AbortSignal,
): Promise<{ folder: string; version: Version }> {
  const configured = configuration.get("ghc-build");
  const builds = configured
    ? [configured]
    : suitableBuilds(hostPlatform.os, await readSystemFacts(signal));
  const distribution = bindist
    ? { version, build: builds[0]!, archive: { location: bindist } }
    : await findDistribution(version, builds, configuration, emit, signal);
  const flavour = suffixOf(configuration.get("ghc-variant")) + suffixOf(distribution.build);
  const name = `ghc${flavour}-${showVersion(distribution.version)}`;
  const installer = new Installer(name, configuration, emit, signal);
  await installer.install(Boolean(reinstall), () => Promise.resolve(distribution.archive));
  return { folder: installer.binDirectory, version: distribution.version };
}

export async function installFromSource(
  build: SourceBuild,
  configuration: Configuration,
  { reinstall }: InstallOptions,
  emit: Emit,
  signal?: AbortSignal,
): Promise<void> {
  const { buildDistribution } = await import("./hadrian.ts");
  await new Installer(build.name, configuration, emit, signal).install(
    Boolean(reinstall),
    async (bench) => {
      emit({ kind: "message", level: "info", text: "Building GHC can take an hour or more." });
      return { location: await buildDistribution(build, configuration, bench) };
    },
  );
}

type Archive = Distribution["archive"];

class Installer {
  readonly binDirectory: string;
  readonly #name: string;
  readonly #destination: string;
  readonly #mark: string;
  readonly #scratch: string;
  /** It outlives a failed installation, since it has hundreds of megabytes. */
  readonly #download: string;
  readonly #searchPath: string[];

  constructor(
    name: string,
    private readonly configuration: Configuration,
    private readonly emit: Emit,
    private readonly signal?: AbortSignal,
  ) {
    const programs = programsDirectory(configuration);
    this.#name = name;
    this.#destination = join(programs, this.#name);
    this.#mark = `${this.#destination}.installed`;
    this.#scratch = join(programs, `.${this.#name}.work`);
    this.#download = join(programs, `.${this.#name}.download`);
    this.#searchPath = configuration.searchPath(new Inputs());
    this.binDirectory = join(this.#destination, "bin");
  }

  async install(reinstall: boolean, obtain: (bench: Workbench) => Promise<Archive>): Promise<void> {
    const text = `Waiting for another process to install \`${this.#name}\`.`;
    using _lock = await lock(`${this.#scratch}.lock`, {
      signal: this.signal,
      onWait: () => this.emit({ kind: "message", level: "info", text }),
    });
    if (exists(this.#mark) && !reinstall) return;
    // Distributions for Windows are used as they are. Tools are looked for before the download.
    const make = hostPlatform.os === "windows" ? undefined : this.#tool("gmake", "make");
    const tar = this.#tool("gtar", "tar");
    remove(this.#scratch);
    try {
      const archive = await obtain({
        scratch: this.#scratch,
        searchPath: this.#searchPath,
        signal: this.signal,
        step: (action, work) => this.#step(action, work),
        run: (action, invocation) => this.#run(action, invocation),
        failure: (cause) => this.#failure(cause),
      });
      await this.#checkPrerequisites(archive, tar, make !== undefined);
      const folder = await this.#unpack(tar, await this.#fetch(archive));
      if (make) await this.#configure(folder, archive);
      await this.#replace(async () => {
        if (!make) return Deno.renameSync(folder, this.#destination);
        await this.#run("install", { program: make, arguments: ["install"], directory: folder });
      });
      remove(this.#download);
    } finally {
      remove(this.#scratch);
    }
  }

  async #checkPrerequisites(archive: Archive, tar: string, configures: boolean): Promise<void> {
    const inputs = new Inputs();
    const { stdout } = await run({ program: tar, arguments: ["--version"] }, {
      signal: this.signal,
    });
    const missing = prerequisitesOf(archive, {
      isGnuTar: stdout.includes("GNU tar"),
      seeksCCompiler: configures && !this.configuration.get("with-gcc") && !inputs.variable("CC"),
    }).filter(({ programs }) => !programs.some((name) => inputs.which(name, this.#searchPath)));
    if (missing.length === 0) return;
    const needs = missing.map(({ programs, purpose }) => `\`${programs[0]}\` ${purpose}`);
    throw this.#failure(`the \`PATH\` lacks ${needs.join(", and ")}`);
  }

  async #fetch({ location, ...expected }: Archive): Promise<string> {
    if (isUrl(location)) {
      // Without a hash, nothing shows that the address still serves the file that was kept.
      const file = expected.sha256 || expected.sha1
        ? this.#download
        : join(this.#scratch, "archive");
      if (exists(file) && !mismatch(expected, await measure(file))) return file;
      await this.#step("download", (onProgress) =>
        download(location, file, {
          what: `\`${this.#name}\``,
          expected,
          signal: this.signal,
          onProgress,
        }));
      return file;
    }
    if (!exists(location)) throw this.#failure(`\`${location}\` does not exist`);
    const actual = await measure(location).catch((cause) => {
      throw this.#failure(`\`${location}\` cannot be read: ${describeCause(cause)}`);
    });
    const difference = mismatch(expected, actual);
    if (difference) throw this.#failure(`in \`${location}\`, ${difference}`);
    return location;
  }

  async #unpack(tar: string, archive: string): Promise<string> {
    const directory = join(this.#scratch, "unpacked");
    makeDirectory(directory);
    await this.#run("unpack", { program: tar, arguments: ["-xof", archive], directory });
    const [only, ...others] = readDirectory(directory);
    if (only?.isDirectory && others.length === 0) return join(directory, only.name);
    throw this.#failure("the archive does not hold exactly one folder");
  }

  #configure(directory: string, archive: Archive): Promise<void> {
    const { configureOptions = [], configureVariables } = archive;
    const program = join(directory, "configure");
    if (!exists(program)) throw this.#failure("the archive has no `configure` script");
    const cc = this.configuration.get("with-gcc");
    return this.#run("configure", {
      program,
      arguments: [`--prefix=${this.#destination}`, ...configureOptions],
      directory,
      variables: { ...configureVariables, ...cc ? { CC: cc } : {} },
    });
  }

  /** GHC's scripts hold its path, so it is installed in place. A failure brings back the old one. */
  async #replace(install: () => Promise<void>): Promise<void> {
    const previous = join(this.#scratch, "previous");
    const hadOne = exists(this.#mark) && exists(this.#destination);
    remove(this.#mark);
    if (hadOne) Deno.renameSync(this.#destination, previous);
    remove(this.#destination);
    try {
      await install();
      const ghc = join(this.binDirectory, executableName("ghc", hostPlatform));
      if (!exists(ghc)) throw this.#failure("the distribution has no `bin/ghc`");
      writeAtomically(this.#mark, "installed");
    } catch (error) {
      remove(this.#destination);
      if (hadOne) {
        Deno.renameSync(previous, this.#destination);
        writeAtomically(this.#mark, "installed");
      }
      throw error;
    }
  }

  #run(action: string, invocation: Invocation): Promise<void> {
    const PATH = this.#searchPath.join(delimiter);
    const variables = { ...TOOL_VARIABLES, PATH, ...invocation.variables };
    return this.#step(action, async () => {
      const lines: string[] = [];
      const debug = (text: string) => this.emit({ kind: "message", level: "debug", text });
      debug(showInvocation(invocation));
      const { code } = await run({ ...invocation, variables }, {
        signal: this.signal,
        onLine: (line) => {
          lines.push(line);
          debug(line);
        },
      });
      if (code === 0) return;
      const cause = `\`${showInvocation(invocation)}\` exited with code ${code}`;
      throw this.#failure([cause, ...lines.slice(-LINES_SHOWN)].join("\n  "));
    });
  }

  async #step(action: string, work: (onProgress: Progress) => Promise<unknown>): Promise<void> {
    const { emit, signal } = this;
    const step = { subject: this.#name, action };
    await asStep({ emit, signal }, step, "the compiler has to be installed", work);
  }

  #tool(gnuName: string, name: string): string {
    const inputs = new Inputs();
    const path = inputs.which(gnuName, this.#searchPath) ?? inputs.which(name, this.#searchPath);
    if (path) return path;
    throw this.#failure(`there is no \`${name}\` on the \`PATH\``);
  }

  #failure(cause: string): CairnError {
    return new CairnError("S-7441", `Cannot install \`${this.#name}\`: ${cause}`);
  }
}

async function measure(path: string): Promise<{ sha256: string; sha1: string; size: number }> {
  const [sha256, sha1] = [createHash(), createHash("sha1")];
  let size = 0;
  for await (const chunk of Deno.openSync(path).readable) {
    sha256.update(chunk);
    sha1.update(chunk);
    size += chunk.length;
  }
  return { sha256: sha256.digest("hex"), sha1: sha1.digest("hex"), size };
}
