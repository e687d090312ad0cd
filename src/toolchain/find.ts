/** Choosing the GHC that a project asks for, among those that are on the machine. */

import type { Configuration } from "../config/configuration.ts";
import { compareVersions, parseVersion, showVersion, type Version } from "../package/version.ts";
import type { Emit } from "../report/events.ts";
import { CairnError } from "../system/error.ts";
import type { Inputs } from "../system/inputs.ts";
import { join } from "../system/path.ts";
import { hostPlatform } from "../system/platform.ts";
import { inspectCompiler } from "./inspect.ts";
import type { Toolchain } from "./toolchain.ts";

const OLDEST_SUPPORTED: Version = [9, 0];

/** Stack's mark of a whole installation. Builds such as `tinfo6` count; variants of GHC do not. */
const INSTALLED = /^(ghc-(?!custom|git|int)(?:.+-)?([\d.]+))\.installed$/;

export async function findToolchain(
  wanted: Version,
  configuration: Configuration,
  inputs: Inputs,
  emit: Emit,
  signal?: AbortSignal,
): Promise<Toolchain> {
  const { stackRoot } = configuration;
  const searchPath = [...configuration.get("extra-path"), ...inputs.searchPath()];
  const check = configuration.get("compiler-check");
  const suits = (version: Version) => matchesCompiler(check, wanted, version);
  const rejections: string[] = [];

  for (const ghc of candidates(wanted, suits, searchPath, configuration, inputs)) {
    try {
      const toolchain = await inspectCompiler(ghc, { stackRoot, searchPath, inputs, signal });
      const found = `\`${ghc}\` is GHC ${showVersion(toolchain.version)}`;
      if (compareVersions(toolchain.version, OLDEST_SUPPORTED) < 0) {
        rejections.push(`${found}, and Cairn needs ${showVersion(OLDEST_SUPPORTED)} or later`);
      } else if (suits(toolchain.version) || configuration.get("skip-ghc-check")) {
        emit({ kind: "message", level: "debug", text: `${found}, and will be used` });
        return toolchain;
      } else rejections.push(found);
    } catch (error) {
      if (!(error instanceof CairnError)) throw error;
      rejections.push(error.message);
    }
  }
  throw notFound(wanted, rejections, configuration);
}

/** Stack's `compiler-check`. */
export function matchesCompiler(check: string, wanted: Version, actual: Version): boolean {
  const agree = (length: number) =>
    compareVersions(wanted.slice(0, length), actual.slice(0, length)) === 0;
  if (check === "match-exact") return agree(Infinity);
  if (check === "newer-minor") return agree(2) && (actual[2] ?? 0) >= (wanted[2] ?? 0);
  return agree(3);
}

/** Lazy, so that a build depends on no folder after the one where its compiler is. */
function* candidates(
  wanted: Version,
  suits: (version: Version) => boolean,
  searchPath: readonly string[],
  configuration: Configuration,
  inputs: Inputs,
): Generator<string> {
  for (const folder of new Set(configuration.get("system-ghc") ? searchPath : [])) {
    for (const name of ["ghc", `ghc-${showVersion(wanted)}`]) {
      const ghc = inputs.which(name, [folder]);
      if (ghc) yield ghc;
    }
  }
  const programs = programsDirectory(configuration);
  const installations = inputs.list(programs, INSTALLED).flatMap((mark) => {
    const [, folder, number] = INSTALLED.exec(mark)!;
    const version = parseVersion(number!);
    return version && suits(version) ? [{ folder: folder!, version }] : [];
  }).sort((left, right) => compareVersions(right.version, left.version));
  for (const { folder } of installations) {
    const ghc = inputs.which("ghc", [join(programs, folder, "bin")]);
    if (ghc) yield ghc;
  }
}

/** Where Stack installs compilers for this machine. */
export function programsDirectory(configuration: Configuration): string {
  return join(configuration.get("local-programs-path"), `${hostPlatform.arch}-${hostPlatform.os}`);
}

function notFound(wanted: Version, rejections: string[], configuration: Configuration): CairnError {
  const name = `GHC ${showVersion(wanted)}`;
  const usesPath = configuration.get("system-ghc");
  const places = `${usesPath ? "on the `PATH` or " : ""}in \`${programsDirectory(configuration)}\``;
  return new CairnError([`Cannot find ${name} ${places}`, ...rejections].join("\n  "), {
    hint: usesPath
      ? `Put ${name} on the \`PATH\`, or choose a snapshot for a GHC that you have.`
      : `To use a ${name} that is on the \`PATH\`, pass \`--system-ghc\` or set \`system-ghc: true\`.`,
  });
}
