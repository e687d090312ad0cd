/** Getting the GHC that a project asks for: from the machine, from a hook, or by installing it. */

import {
  compareVersions,
  parseVersion,
  showVersion,
  type Version,
} from "../../haskell/cabal/version.ts";
import { matchesCompiler, OLDEST_SUPPORTED } from "../../haskell/ghc/versions.ts";
import { CairnError } from "../../platform/error.ts";
import type { Inputs } from "../../platform/files/inputs.ts";
import { delimiter, join } from "../../platform/files/path.ts";
import { hostPlatform } from "../../platform/platform.ts";
import type { Emit } from "../../report/events.ts";
import type { Configuration } from "../config/configuration.ts";
import { inspectCompiler } from "./inspect.ts";
import type { InstallOptions } from "./install.ts";
import {
  programsDirectory,
  type SourceBuild,
  suffixOf,
  USUAL_BUILD,
  type WantedCompiler,
} from "./naming.ts";
import type { Toolchain } from "./toolchain.ts";

/** Stack's mark of a whole installation: the folder, its variant and build, and the version. */
const INSTALLED = /^(ghc(.*)-([\d.]+))\.installed$/;

interface Search {
  readonly wanted: WantedCompiler;
  readonly configuration: Configuration;
  readonly searchPath: readonly string[];
  readonly options: InstallOptions;
  readonly inputs: Inputs;
  readonly emit: Emit;
  readonly signal?: AbortSignal;
}

export async function findToolchain(
  wanted: WantedCompiler,
  configuration: Configuration,
  inputs: Inputs,
  emit: Emit,
  signal?: AbortSignal,
  options: InstallOptions = {},
): Promise<Toolchain> {
  const { stackRoot } = configuration;
  const searchPath = configuration.searchPath(inputs);
  const search = { wanted, configuration, searchPath, options, inputs, emit, signal };
  checkSettings(search);
  const cc = configuration.get("with-gcc");
  const rejections = new Set<string>();
  for await (const ghc of candidates(search)) {
    try {
      const toolchain = await inspectCompiler(ghc, { stackRoot, searchPath, cc, inputs, signal });
      const found = `\`${ghc}\` is GHC ${showVersion(toolchain.version)}`;
      const objection = objectionTo(toolchain, search);
      if (objection === undefined) {
        emit({ kind: "message", level: "debug", text: `${found}, and will be used` });
        return toolchain;
      }
      rejections.add(found + objection);
    } catch (error) {
      if (!(error instanceof CairnError)) throw error;
      rejections.add(error.message);
    }
  }
  throw notFound(search, [...rejections]);
}

function checkSettings({ configuration, options, inputs }: Search): void {
  const variant = configuration.get("ghc-variant");
  if (variant !== "standard" && configuration.get("system-ghc")) {
    throw new CairnError("S-3605", "Cannot use `ghc-variant`: `system-ghc` is on", {
      place: configuration.place("ghc-variant"),
      hint: "A variant has to be installed, so pass `--no-system-ghc`.",
    });
  }
  if (options.bindist && !variant.startsWith("custom-")) {
    throw new CairnError("S-8948", "Cannot use `--ghc-bindist`: it would pass for a standard GHC", {
      hint: "Give it a name of its own with `--ghc-variant NAME`.",
    });
  }
  const cc = configuration.get("with-gcc");
  if (cc && inputs.presence(cc) !== "executable") {
    throw new CairnError("C-2202", `Cannot use \`with-gcc\`: there is no program \`${cc}\``, {
      place: configuration.place("with-gcc"),
    });
  }
}

/** What follows "is GHC 9.6.6" to say why the compiler will not do. */
function objectionTo({ version, platform }: Toolchain, search: Search): string | undefined {
  const { wanted, configuration } = search;
  if (compareVersions(version, OLDEST_SUPPORTED) < 0) {
    return `, and Cairn needs ${showVersion(OLDEST_SUPPORTED)} or later`;
  }
  if (configuration.get("skip-ghc-check") || "commit" in wanted) return undefined;
  if (!matchesCompiler(configuration.get("compiler-check"), wanted, version)) return "";
  const arch = configuration.get("arch");
  return platform.arch === arch ? undefined : ` for \`${platform.arch}\`, not \`${arch}\``;
}

/** Lazy, so that a build depends on no folder after the one where its compiler is. */
async function* candidates(search: Search): AsyncGenerator<string> {
  const { wanted, configuration, options, inputs, emit, signal } = search;
  const usesPath = configuration.get("system-ghc");
  if (!usesPath) yield* fromHook(search);
  if ("commit" in wanted) return yield* fromSource(wanted, search);
  if (usesPath && !options.reinstall) yield* onSearchPath(wanted, search);
  if (!options.reinstall) yield* installed(wanted, search);
  if (!configuration.get("install-ghc") || isTooOld(wanted)) return;
  const { installCompiler } = await import("./install.ts");
  const { folder, version } = await installCompiler(wanted, configuration, options, emit, signal);
  yield* inFolder(folder, version, inputs);
}

/** No compiler on the `PATH` can show that it is of a certain commit. */
async function* fromSource(build: SourceBuild, search: Search): AsyncGenerator<string> {
  const { configuration, options, inputs, emit, signal } = search;
  const home = join(programsDirectory(configuration), build.name);
  if (options.reinstall || !inputs.isFile(`${home}.installed`)) {
    if (!configuration.get("install-ghc")) return;
    const { installFromSource } = await import("./install.ts");
    await installFromSource(build, configuration, options, emit, signal);
  }
  const ghc = inputs.which("ghc", [join(home, "bin")]);
  if (ghc) yield ghc;
}

function* onSearchPath(wanted: Version, { searchPath, inputs }: Search): Generator<string> {
  for (const folder of new Set(searchPath)) yield* inFolder(folder, wanted, inputs);
}

function* inFolder(folder: string, version: Version, inputs: Inputs): Generator<string> {
  for (const name of [`ghc-${showVersion(version)}`, "ghc"]) {
    const ghc = inputs.which(name, [folder]);
    if (ghc) yield ghc;
  }
}

async function* fromHook(search: Search): AsyncGenerator<string> {
  const { wanted, configuration, searchPath, inputs, emit, signal } = search;
  const hook = join(configuration.stackRoot, "hooks", "ghc-install.sh");
  if (inputs.presence(hook) !== "executable" || isTooOld(wanted)) return;
  inputs.digest(hook);
  const { runInstallHook } = await import("./install_hook.ts");
  const ghc = await runInstallHook(hook, wanted, searchPath.join(delimiter), emit, signal);
  // GHCup's script leaves out the `.exe`.
  if (ghc) yield hostPlatform.os === "windows" ? ghc.replace(/(\.exe)?$/, ".exe") : ghc;
}

/** Any usual build is tried, since one that does not suit the machine fails to start. */
function* installed(wanted: Version, { configuration, inputs }: Search): Generator<string> {
  const programs = programsDirectory(configuration);
  const variant = suffixOf(configuration.get("ghc-variant"));
  const build = configuration.get("ghc-build");
  const installations = inputs.list(programs, INSTALLED).flatMap((mark) => {
    const [, folder = "", flavour = "", number = ""] = INSTALLED.exec(mark)!;
    const version = parseVersion(number);
    const fits = build
      ? flavour === variant + suffixOf(build)
      : flavour.startsWith(variant) && USUAL_BUILD.test(flavour.slice(variant.length));
    return fits && version && matchesCompiler(configuration.get("compiler-check"), wanted, version)
      ? [{ folder, version }]
      : [];
  }).sort((left, right) => compareVersions(right.version, left.version));
  for (const { folder, version } of installations) {
    yield* inFolder(join(programs, folder, "bin"), version, inputs);
  }
}

function isTooOld(wanted: WantedCompiler): boolean {
  return !("commit" in wanted) && compareVersions(wanted, OLDEST_SUPPORTED) < 0;
}

function notFound({ wanted, configuration }: Search, rejections: string[]): CairnError {
  const name = "commit" in wanted ? `\`${wanted.name}\`` : `GHC ${showVersion(wanted)}`;
  if (isTooOld(wanted)) {
    const oldest = showVersion(OLDEST_SUPPORTED);
    return new CairnError("C-2203", `Cannot use ${name}: Cairn needs GHC ${oldest} or later`, {
      hint: "Choose a newer snapshot: LTS 19 is the first with such a compiler.",
    });
  }
  const usesPath = configuration.get("system-ghc") && !("commit" in wanted);
  const places = `${usesPath ? "on the `PATH` or " : ""}in \`${programsDirectory(configuration)}\``;
  const other = "commit" in wanted
    ? "name a release"
    : usesPath
    ? "put it on the `PATH`"
    : "`--system-ghc` to use one from the `PATH`";
  return new CairnError("S-6362", [`Cannot find ${name} ${places}`, ...rejections].join("\n  "), {
    hint: configuration.get("install-ghc")
      ? "`cairn setup --reinstall` installs it afresh."
      : `Pass \`--install-ghc\` to have it installed, or ${other}.`,
  });
}
