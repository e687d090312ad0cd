/** One package's way through its Setup program: configure, build, copy and register. */

import {
  type Action,
  clearing,
  type Command,
  type Operation,
  type Part,
  type Values,
} from "../../engine/action.ts";
import { perform } from "../../engine/engine.ts";
import { WIDEST } from "../../engine/scheduler.ts";
import { parseRecords } from "../../haskell/cabal/installed_fields.ts";
import { compareVersions } from "../../haskell/cabal/version.ts";
import { parseUnit } from "../../haskell/ghc/unit_file.ts";
import { exists, readText, stat, walk } from "../../platform/files/files.ts";
import { isInside, join, relative, stagedPath } from "../../platform/files/path.ts";
import { fingerprint, sha256OfFile } from "../../platform/hash.ts";
import { executableName } from "../../platform/platform.ts";
import type { PlannedComponent } from "../../project/plan/plan.ts";
import { type Contents, databaseOf, writeContents } from "../../store/entry.ts";
import type { Build } from "../build.ts";
import { codeValues } from "../built.ts";
import { toolEnvironment } from "../component/prepare.ts";
import { databaseAction } from "../database.ts";
import { meetsSignatures } from "../installed_package.ts";
import { asGhcOptions, configureOptions } from "./configure_options.ts";
import { coverageDirectory, installDirectory } from "./directories.ts";
import { type SetupPackage, setupProgram, subjectOf } from "./program.ts";

/** Objects and interfaces below Cabal's build folder, wherever a component has them. */
const MODULE_OUTPUT = String.raw`(?:^|/)((?:\p{Lu}[^/]*/)*\p{Lu}[^/.]*)\.(?:dyn_|p_)?(?:o|hi)$`;

export class SetupBuild {
  /** Cabal's build directory. */
  readonly dist: string;
  readonly options: readonly string[];
  readonly #registration: string;

  private constructor(
    private readonly build: Build,
    private readonly setup: SetupPackage,
    readonly program: string,
  ) {
    const { planned, needs, directory, prefix } = setup;
    this.dist = join(directory, "dist");
    this.#registration = join(directory, "registration");
    // A suite's `Paths_` module has to find the data files and programs of the rest of its package.
    const home = planned.partOf ? installDirectory(build, planned.partOf) : prefix;
    this.options = configureOptions(build, planned, needs, home, coverageDirectory(directory));
  }

  /** Builds the Setup program, and waits until all that the package links with is there. */
  static async prepare(build: Build, setup: SetupPackage): Promise<SetupBuild> {
    const program = await setupProgram(build, setup);
    await codeValues(build, setup.needs.libraries);
    return new SetupBuild(build, setup, program);
  }

  /** What the actions that run the program have in common. */
  step(action: string): Pick<Action, "id" | "step" | "environment" | "threads"> {
    const { planned, needs, directory } = this.setup;
    // Until 9.4, GHC refuses to check signatures against each other in parallel.
    const isSerial = meetsSignatures(planned, needs) &&
      compareVersions(this.build.project.toolchain.version, [9, 4]) < 0;
    return {
      id: join(directory, action),
      step: { subject: subjectOf(planned), action },
      environment: toolEnvironment(this.build, needs.tools).variables,
      threads: isSerial ? 1 : WIDEST,
    };
  }

  /** Builds the package and installs it, below `staging` if that is given. */
  action(parts: readonly Part[], triggers: Values, staging?: string): Action {
    const { planned, prefix } = this.setup;
    const root = staging ? stagedPath(staging, prefix) : prefix;
    const kinds = new Set(planned.components.map(({ description }) => description.kind));
    const installs = kinds.has("library") || kinds.has("executable") ||
      kinds.has("foreign-library");
    const register = this.command("register", [`--gen-pkg-config=${this.#registration}`]);
    const programs = planned.components.flatMap((each) => this.#placesOf(each, root));
    const directory = join(this.dist, "build");
    return {
      ...this.step("build"),
      remark: `it goes through its Setup program as ${planned.fallback}`,
      inputs: [],
      outputs: [this.#registration, ...programs],
      batch: { parts, triggers, directory, pattern: MODULE_OUTPUT, start: this.configuring() },
      operations: [
        ...this.building(),
        { kind: "remove", path: root },
        ...installs ? [this.command("copy", staging ? [`--destdir=${staging}`] : [])] : [],
        ...kinds.has("library") ? [register] : [],
      ],
    };
  }

  configuring(): Operation[] {
    const { planned, source } = this.setup;
    const isBare = planned.description.buildType === "Configure" &&
      !exists(join(source, "configure"));
    const autoreconf = { program: "autoreconf", arguments: ["-i"], directory: source };
    return [
      { kind: "remove", path: this.dist },
      ...isBare ? [{ kind: "run", ...autoreconf, isChatty: true } as const] : [],
      this.command("configure", this.options),
    ];
  }

  building(): Operation[] {
    const temporary = join(this.setup.directory, "temporary");
    const words = [asGhcOptions(["-fhide-source-paths", "-tmpdir", temporary])];
    return [...clearing(temporary), { ...this.command("build", words), tuning: "setup" }];
  }

  /** Describes what the action installed in `root`, and gives it a package database. */
  async register(root: string): Promise<Contents> {
    const { planned, prefix } = this.setup;
    const output = this.#registration;
    // Cabal writes a folder of files when there are several libraries.
    const files = stat(output)?.isDirectory ? walk(output).map((it) => join(output, it)) : [output];
    const moved = (path: string) =>
      isInside(prefix, path) ? root + path.slice(prefix.length) : path;
    const units = files.flatMap((file) => parseRecords(readText(file) ?? ""))
      .map((fields) => ({ ...parseUnit(fields, moved), license: "" }));
    const { engine, project: { toolchain } } = this.build;
    await perform(
      engine,
      databaseAction(toolchain, databaseOf(root), units, { relocatable: true }),
    );
    const contents = {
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
      programs: planned.components.flatMap((component) => {
        const path = this.#placesOf(component, root).find(exists);
        return path ? [{ name: component.name, path, digest: sha256OfFile(path) }] : [];
      }),
    };
    writeContents(root, contents);
    return contents;
  }

  /** Cabal's own way to run a suite, which a `detailed-0.9` one needs. */
  testCommand(suite: string): string[] {
    return [this.program, "test", `--builddir=${this.dist}`, "--show-details=always", suite];
  }

  command(name: string, words: readonly string[]): Command {
    const { source, planned } = this.setup;
    const dist = isInside(source, this.dist) ? relative(source, this.dist) : this.dist;
    const { configuration } = this.build.context;
    const verbosity = configuration.get("build.cabal-verbose")
      ? "verbose"
      : configuration.get("build.cabal-verbosity");
    // The standard program has nothing to say that Cairn does not.
    const isHeard = planned.source.kind === "directory" &&
      planned.description.buildType !== "Simple";
    return {
      kind: "run",
      program: this.program,
      arguments: [name, `--builddir=${dist}`, `--verbose=${verbosity}`, ...words],
      directory: source,
      isChatty: verbosity === "normal" && !isHeard,
    };
  }

  /** Where a component's program may be: installed, or else where it was linked. */
  #placesOf({ description: { name, type, kind } }: PlannedComponent, root: string): string[] {
    const stem = name + (type === "detailed-0.9" ? "Stub" : "");
    const file = executableName(stem, this.build.project.toolchain.platform);
    const installed = kind === "executable" ? [join(root, "bin", file)] : [];
    return kind.endsWith("library") ? [] : [...installed, join(this.dist, "build", stem, file)];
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
