/** One package's way through its Setup program: configure, build, copy and register. */

import { parseRecords } from "../../haskell/cabal/installed_fields.ts";
import { compareVersions } from "../../haskell/cabal/version.ts";
import type { InstalledUnit } from "../../haskell/ghc/installed_unit.ts";
import { parseUnit } from "../../haskell/ghc/unit_file.ts";
import { exists, readText, remove, stat, walk } from "../../platform/files/files.ts";
import { Inputs } from "../../platform/files/inputs.ts";
import { isInside, join, relative, stagedPath } from "../../platform/files/path.ts";
import { fingerprint, sha256OfFile } from "../../platform/hash.ts";
import { executableName } from "../../platform/platform.ts";
import type { Variables } from "../../platform/process/process.ts";
import type { PlannedComponent, PlannedPackage } from "../../project/plan/plan.ts";
import { writeDatabase } from "../../project/toolchain/database.ts";
import { type Contents, databaseOf, writeContents } from "../../store/entry.ts";
import { closureOf, codeSettings } from "../built.ts";
import { ownTemporaryFolder } from "../direct/compile.ts";
import { toolEnvironment } from "../direct/prepare.ts";
import { FOR_MANY_MODULES } from "../direct/runtime_options.ts";
import { meetsSignatures, type Needs } from "../installed_package.ts";
import type { Job } from "../steps/job.ts";
import type { Runner } from "../steps/runner.ts";
import { Tracker } from "../steps/tracker.ts";
import type { Workshop } from "../workshop.ts";
import { asGhcOptions, configureOptions } from "./configure_options.ts";
import { coverageDirectory, installDirectory } from "./directories.ts";
import { setupProgram } from "./program.ts";

interface SetupOrder {
  readonly planned: PlannedPackage;
  readonly needs: Needs;
  /** The package's folder, and one for its outputs. */
  readonly source: string;
  readonly directory: string;
  /** Where the package will be when its code runs. */
  readonly prefix: string;
}

export class SetupBuild {
  /** Cabal's build directory. */
  readonly dist: string;
  readonly options: readonly string[];
  readonly runner: Runner;
  readonly #variables: Variables;
  #program = "";

  constructor(private readonly workshop: Workshop, private readonly order: SetupOrder) {
    const { planned, needs, directory, prefix } = order;
    this.dist = join(directory, "dist");
    // A suite's `Paths_` module has to find the data files and programs of the rest of its package.
    const home = planned.partOf ? installDirectory(workshop, planned.partOf) : prefix;
    this.options = configureOptions(workshop, planned, needs, home, coverageDirectory(directory));
    const [first] = planned.components;
    const isPart = planned.isOneComponent && !planned.partOf;
    this.runner = workshop.runnerFor(first!, isPart ? first!.name : planned.description.name);
    this.#variables = toolEnvironment(workshop, needs.tools).variables;
  }

  /** Builds the Setup program, and waits until all that the package links with is there. */
  async prepare(): Promise<string> {
    const { workshop, order: { planned, needs, source, directory }, runner } = this;
    const tracker = planned.storeKey ? new Tracker(new Inputs(), [], source) : workshop.tracker;
    const [owner, libraries] = [planned.description, needs.setupLibraries];
    const setup = {
      owner,
      source,
      directory,
      libraries,
      variables: this.#variables,
      runner,
      tracker,
    };
    this.#program = await setupProgram(workshop, setup);
    await codeSettings(closureOf(needs.libraries));
    return this.#program;
  }

  perform<T>(reason: string, work: (job: Job) => Promise<T>): Promise<T> {
    const why = `${reason}; it goes through its Setup program as ${this.order.planned.fallback}`;
    return this.runner.perform({ action: "build" }, why, work);
  }

  async configure(job: Job): Promise<void> {
    const { planned, source } = this.order;
    if (planned.description.buildType === "Configure" && !exists(join(source, "configure"))) {
      const autoreconf = { program: "autoreconf", arguments: ["-i"], variables: this.#variables };
      await job.run({ ...autoreconf, directory: source }, { isChatty: true });
    }
    await this.#run(job, "configure", this.options);
  }

  build(job: Job): Promise<void> {
    const { planned, needs } = this.order;
    // Until 9.4, GHC refuses to check signatures against each other in parallel.
    const isSerial = meetsSignatures(planned, needs) &&
      compareVersions(this.workshop.project.toolchain.version, [9, 4]) < 0;
    const words = [
      `-j${isSerial ? 1 : job.width}`,
      "-fhide-source-paths",
      ...FOR_MANY_MODULES,
      ...ownTemporaryFolder(this.order.directory),
    ];
    return this.#run(job, "build", [asGhcOptions(words)]);
  }

  haddock(job: Job, options: readonly string[]): Promise<void> {
    return this.#run(job, "haddock", options);
  }

  /** Installs below `staging` if given, else at the prefix. Gives the folder that it filled. */
  async install(job: Job, staging?: string): Promise<string> {
    const { planned, prefix } = this.order;
    const root = staging ? stagedPath(staging, prefix) : prefix;
    const kinds = new Set(planned.components.map(({ description }) => description.kind));
    remove(root);
    if (kinds.has("library") || kinds.has("executable") || kinds.has("foreign-library")) {
      await this.#run(job, "copy", staging ? [`--destdir=${staging}`] : []);
    }
    const units = kinds.has("library") ? await this.#register(job, root) : [];
    const options = { relocatable: true, signal: job.signal };
    await writeDatabase(this.workshop.project.toolchain, databaseOf(root), units, options);
    writeContents(root, {
      libraries: units.map((unit) => ({
        unit,
        // Cabal's own `abi` leaves out the hidden modules, whose contents others may re-export.
        interfaceDigest: fingerprint([
          unit.id,
          unit.exposedModules,
          digestsOf(unit.importDirectories, root, ".hi"),
        ]),
        codeDigest: fingerprint([
          digestsOf(unit.libraryDirectories, root, ".a"),
          unit.extraLibraries,
          unit.ldOptions,
        ]),
      })),
      programs: planned.components.flatMap((component) => this.#programOf(component, root)),
    });
    return root;
  }

  async #register(job: Job, root: string): Promise<InstalledUnit[]> {
    const { directory, prefix } = this.order;
    const output = join(directory, "registration");
    remove(output);
    await this.#run(job, "register", [`--gen-pkg-config=${output}`]);
    // Cabal writes a folder of files when there are several libraries.
    const files = stat(output)?.isDirectory
      ? walk(output).map((name) => join(output, name))
      : [output];
    const moved = (path: string) =>
      isInside(prefix, path) ? root + path.slice(prefix.length) : path;
    return files.flatMap((file) => parseRecords(readText(file) ?? ""))
      .map((fields) => ({ ...parseUnit(fields, moved), license: "" }));
  }

  #programOf({ name, description }: PlannedComponent, root: string): Contents["programs"] {
    const { platform } = this.workshop.project.toolchain;
    const stem = description.name + (description.type === "detailed-0.9" ? "Stub" : "");
    const file = executableName(stem, platform);
    const installed = description.kind === "executable" ? [join(root, "bin", file)] : [];
    const path = [...installed, join(this.dist, "build", stem, file)].find(exists);
    const isProgram = !description.kind.endsWith("library");
    return isProgram && path ? [{ name, path, digest: sha256OfFile(path) }] : [];
  }

  /** Cabal's own way to run a suite, which a `detailed-0.9` one needs. */
  testCommand(suite: string): string[] {
    return [this.#program, "test", `--builddir=${this.dist}`, "--show-details=always", suite];
  }

  #run(job: Job, command: string, words: readonly string[]): Promise<void> {
    const { source, planned } = this.order;
    const dist = isInside(source, this.dist) ? relative(source, this.dist) : this.dist;
    const { configuration } = this.workshop.context;
    const verbosity = configuration.get("build.cabal-verbose")
      ? "verbose"
      : configuration.get("build.cabal-verbosity");
    // The standard program has nothing to say that Cairn does not.
    const isHeard = planned.source.kind === "directory" &&
      planned.description.buildType !== "Simple";
    return job.run({
      program: this.#program,
      arguments: [command, `--builddir=${dist}`, `--verbose=${verbosity}`, ...words],
      directory: source,
      variables: this.#variables,
    }, { isChatty: verbosity === "normal" && !isHeard });
  }
}

/** Of the files with that ending, in those of the folders that were installed below `root`. */
function digestsOf(folders: readonly string[], root: string, ending: string): string[] {
  return folders.filter((folder) => isInside(root, folder)).flatMap((folder) =>
    walk(folder).filter((name) => name.endsWith(ending)).map((name) =>
      sha256OfFile(join(folder, name))
    )
  );
}
