/** What Stack infers about Docker and Nix from the rest of the configuration and the machine. */

import type { YamlNode } from "../../platform/text/yaml.ts";
import type { Origin, Setting } from "./configuration.ts";
import type { KeyName } from "./table.ts";

/** The file by which NixOS knows itself. */
export const NIXOS_MARK = "/etc/NIXOS";

/** `settings` are in order of precedence, and so is the result. */
export function withImplications(
  settings: readonly Setting[],
  project: YamlNode | undefined,
  { os, isNixOs }: { os: string; isNixOs: boolean },
): Setting[] {
  const implied = [...settings];
  const switchedOn = (name: KeyName) => {
    const setting = implied.find(({ key }) => key === name);
    return setting?.value ? setting : undefined;
  };
  const byDefault = (key: KeyName, origin: Origin) => implied.push({ key, value: true, origin });

  // Editors always pass `--no-nix-pure`, which must not ask for Nix.
  const pure = switchedOn("nix.pure");
  if (pure && "flag" in pure.origin) {
    const belowFlags = settings.findLastIndex(({ origin }) => "flag" in origin) + 1;
    implied.splice(belowFlags, 0, { key: "nix.enable", value: true, origin: pure.origin });
  }
  const dockerSection = project?.kind === "mapping"
    ? project.entries.find(({ key, value }) => key === "docker" && value.kind !== "null")
    : undefined;
  if (dockerSection) byDefault("docker.enable", dockerSection.place);
  if (isNixOs && !switchedOn("docker.enable")) byDefault("nix.enable", { file: NIXOS_MARK });

  // There is no Nix for Windows, and a project that asks for it is built without.
  const nix = switchedOn("nix.enable");
  if (nix && os === "windows") implied.unshift({ ...nix, value: false, written: undefined });
  const isolation = switchedOn("docker.enable") ?? switchedOn("nix.enable");
  if (isolation) byDefault("system-ghc", isolation.origin);
  return implied;
}
