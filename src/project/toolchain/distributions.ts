/** Choosing a binary distribution of GHC from `setup-info` and the lists that it falls back on. */

import {
  compareVersions,
  parseVersion,
  showVersion,
  type Version,
} from "../../haskell/cabal/version.ts";
import { matchesCompiler } from "../../haskell/ghc/versions.ts";
import { CairnError } from "../../platform/error.ts";
import { Inputs } from "../../platform/files/inputs.ts";
import { join } from "../../platform/files/path.ts";
import { sharedDirectory } from "../../platform/files/state_folders.ts";
import { fingerprint } from "../../platform/hash.ts";
import { download } from "../../platform/network/http.ts";
import { isUrl } from "../../platform/network/url.ts";
import { listNames } from "../../platform/text/wording.ts";
import { readYaml } from "../../platform/text/yaml.ts";
import type { Emit } from "../../report/events.ts";
import type { Configuration } from "../config/configuration.ts";
import { setupInfo, type ToolDownload } from "../config/keys/toolchain.ts";
import { platformKey, platformOf, suffixOf } from "./naming.ts";

const STACKS_LIST =
  "https://raw.githubusercontent.com/commercialhaskell/stackage-content/master/stack/stack-setup-2.yaml";
const LIST_LIMIT = 16 << 20;

export interface Distribution {
  readonly version: Version;
  readonly build: string;
  readonly archive: Omit<ToolDownload, "tool">;
}

interface Wish {
  readonly version: Version;
  /** A value of `compiler-check`. */
  readonly check: string;
  /** The platform's key with the variant, as in `linux64-int-native`. */
  readonly platform: string;
  readonly builds: readonly string[];
}

/** The newest version of the best build that has any. Of equal entries, the first counts. */
export function chooseDistribution(
  downloads: readonly ToolDownload[],
  wish: Wish,
): Distribution | undefined {
  return offered(downloads, wish)
    .find(({ version }) => matchesCompiler(wish.check, wish.version, version));
}

function offered(downloads: readonly ToolDownload[], { platform, builds }: Wish): Distribution[] {
  return builds.flatMap((build) =>
    downloads.flatMap((archive) => {
      const isFor = archive.tool === "ghc" && archive.platform === platform + suffixOf(build);
      const version = isFor && parseVersion(archive.version ?? "");
      return version ? [{ version, build, archive }] : [];
    }).sort((left, right) => compareVersions(right.version, left.version))
  );
}

export async function findDistribution(
  version: Version,
  builds: readonly string[],
  configuration: Configuration,
  emit: Emit,
  signal?: AbortSignal,
): Promise<Distribution> {
  const action = `Cannot install GHC ${showVersion(version)}`;
  const { arch, os } = platformOf(configuration);
  const key = platformKey({ arch, os });
  if (!key) {
    throw new CairnError("S-1852", `${action}: \`setup-info\` has no name for \`${arch}-${os}\``, {
      hint: "Install GHC yourself, and set `system-ghc: true`.",
    });
  }
  const check = configuration.get("compiler-check");
  const platform = key + suffixOf(configuration.get("ghc-variant"));
  const wish = { version, check, platform, builds };
  const downloads = [...configuration.get("setup-info")];
  for (const location of configuration.get("setup-info-locations") ?? [STACKS_LIST]) {
    // No later list can better an exact match, so a machine that is offline need not ask for one.
    const exact = chooseDistribution(downloads, { ...wish, check: "match-exact" });
    if (check !== "newer-minor" && exact && exact.build === builds[0]) return exact;
    downloads.push(...await readList(location, configuration, emit, signal));
  }
  const chosen = chooseDistribution(downloads, wish);
  if (chosen) return chosen;
  const names = listNames(builds.map((build) => platform + suffixOf(build)), " or ");
  const sameSeries = offered(downloads, wish).map((each) => each.version)
    .filter(([major, minor]) => major === version[0] && minor === version[1]).map(showVersion);
  throw new CairnError("S-9443", `${action}: \`setup-info\` has no such download for ${names}`, {
    hint: sameSeries.length > 0
      ? `It has ${[...new Set(sameSeries)].join(", ")}.`
      : "Add one under `setup-info`, or install GHC yourself and set `system-ghc: true`.",
  });
}

async function readList(
  location: string,
  { stackRoot, projectRoot }: Configuration,
  emit: Emit,
  signal?: AbortSignal,
): Promise<readonly ToolDownload[]> {
  let file = location;
  if (isUrl(location)) {
    file = join(sharedDirectory({ stackRoot }), "setup-info", `${fingerprint(location)}.yaml`);
    await download(location, file, { what: "the list of compilers", limit: LIST_LIMIT, signal });
  }
  const root = await readYaml(file, new Inputs(), { allowsIncludes: !isUrl(location) });
  if (!root) {
    throw new CairnError("C-2201", `Cannot read the list of compilers: \`${file}\` does not exist`);
  }
  if (root.kind === "null") return [];
  const level = location === STACKS_LIST ? "debug" : "warning";
  return setupInfo.read(root, {
    name: "setup-info",
    directory: projectRoot,
    projectDirectory: projectRoot,
    warn: (text, place, hint) => emit({ kind: "message", level, text, place, hint }),
  });
}
