/** Which package each entry of `build-tools` comes from, and how a Cabal file has to say so. */

import { compareText } from "../../platform/text/order.ts";
import { PACKAGED_TOOLS } from "../cabal/dependencies.ts";
import { byName } from "./order.ts";
import type { Findings } from "./reader.ts";
import { type Requirement, showRequirement } from "./requirements.ts";
import type { Section } from "./section.ts";

interface PackagedTool extends Requirement {
  readonly package: string;
  readonly executable: string;
  readonly isOwn: boolean;
}

export interface Tools {
  readonly packaged: readonly PackagedTool[];
  readonly system: readonly Requirement[];
}

/** Bare names from before `package:executable` could be written. */
const OLD_NAMES: ReadonlyMap<string, string> = new Map([
  ["cabal", "cabal-install"],
  ["cgen-hs", "cgen"],
  ["grgen", "cgen"],
  ["gtk2hsC2hs", "gtk2hs-buildtools"],
  ["gtk2hsHookGenerator", "gtk2hs-buildtools"],
  ["gtk2hsTypeGen", "gtk2hs-buildtools"],
]);

/** Names from before there was `system-build-tools`. */
const OLD_SYSTEM_TOOLS = ("couchdb gcc gfortran ghc git llvm-config mcc nix-build nix-env " +
  "nix-hash nix-instantiate nix-store").split(" ");

export function sortTools(
  section: Section,
  packageName: string,
  executables: readonly string[],
  findings: Findings,
): Tools {
  const packaged: PackagedTool[] = [];
  const system = [...section.systemTools];
  for (const tool of section.buildTools) {
    const { name, place } = tool;
    const deprecate = (hint: string) =>
      findings.warn(`\`${name}\` is deprecated in \`build-tools\`.`, place, hint);
    let [, owner, executable = name] = /^(.*?):(.*)$/.exec(name) ?? [];
    const isOwn = (owner ?? packageName) === packageName && executables.includes(executable);
    if (isOwn) owner = packageName;
    else if (OLD_SYSTEM_TOOLS.includes(name)) {
      deprecate("List it under `system-build-tools`.");
      system.push(tool);
      continue;
    } else if (OLD_NAMES.has(name)) {
      owner = OLD_NAMES.get(name);
      deprecate(`Write \`${owner}:${name}\`.`);
    }
    owner ??= name;
    packaged.push({ ...tool, name: `${owner}:${executable}`, package: owner, executable, isOwn });
  }
  return {
    packaged: byName(packaged).sort((left, right) =>
      Number(left.isOwn) - Number(right.isOwn) || compareText(left.package, right.package)
    ),
    system: byName(system),
  };
}

/** The entries of Cabal's `build-tools`, and those of its `build-tool-depends`. */
export function showTools(
  { packaged, system }: Tools,
  alwaysQualified: boolean,
): { bare: string[]; qualified: string[] } {
  // Hpack's list of the tools that Cabal knows by name has never had `hspec-discover`.
  const isKnown = ({ package: owner, executable }: PackagedTool) =>
    owner === executable && PACKAGED_TOOLS.has(owner) && owner !== "hspec-discover";
  const isBare = (tool: PackagedTool) => !alwaysQualified && (tool.isOwn || isKnown(tool));
  const bare = packaged.filter(isBare).map((tool) => ({ ...tool, name: tool.executable }));
  return {
    bare: [...bare, ...system].map(showRequirement),
    qualified: packaged.filter((tool) => !isBare(tool)).map(showRequirement),
  };
}
