/** Decides whether a command runs where its configuration wants it. Every command loads this. */

import { CairnError } from "../../platform/error.ts";
import { Inputs } from "../../platform/files/inputs.ts";
import { isInside, join } from "../../platform/files/path.ts";
import { hostPlatform } from "../../platform/platform.ts";
import { currentIsolation, type IsolationKind } from "../../platform/process/isolation.ts";
import type { Configuration } from "../../project/config/configuration.ts";
import { keyNames } from "../../project/config/table.ts";
import type { BuildEvent } from "../../report/events.ts";

/** The project that the container or shell was entered for. */
export const OWNER_VARIABLE = "CAIRN_ENCLOSURE_PROJECT";
/** Carries a Nix shell's `LD_LIBRARY_PATH` past the start of Cairn, which needs the host's. */
export const LIBRARIES_VARIABLE = "CAIRN_ENCLOSURE_LIBRARIES";

const NAMES = { docker: "a Docker container", nix: "a Nix shell" };

/** Gives the shell's libraries back to the programs that Cairn starts. */
export function restoreLibraryPath(): void {
  const libraries = Deno.env.get(LIBRARIES_VARIABLE);
  if (libraries === undefined) return;
  if (libraries) Deno.env.set("LD_LIBRARY_PATH", libraries);
  Deno.env.delete(LIBRARIES_VARIABLE);
}

/** What has to be entered before anything is done with this configuration. */
export function isolationToEnter(configuration: Configuration): IsolationKind | undefined {
  const [wanted, second] = (["docker", "nix"] as const)
    .filter((kind) => configuration.get(`${kind}.enable`));
  if (!wanted) return undefined;
  const place = configuration.place(`${second ?? wanted}.enable`);
  if (second) {
    throw new CairnError("S-8314", "Cannot use Docker and Nix together", {
      place,
      hint: "Pass `--no-docker` or `--no-nix`.",
    });
  }
  const current = currentIsolation()?.kind;
  if (!current) return wanted;
  if (current !== wanted) {
    const code = wanted === "nix" ? "S-8641" : "S-5107";
    throw new CairnError(code, `Cannot enter ${NAMES[wanted]} from inside ${NAMES[current]}`, {
      place,
    });
  }
  // A hook may call Cairn for another project, whose shell has other packages.
  const owner = Deno.env.get(OWNER_VARIABLE);
  const isForeign = owner !== undefined && !isInside(owner, configuration.projectRoot);
  return wanted === "nix" && isForeign ? wanted : undefined;
}

/** Differs between two rounds of watching when they belong in different places. */
export function isolationSettings(configuration: Configuration, inputs: Inputs): string {
  const kinds = (["docker", "nix"] as const).filter((kind) => configuration.get(`${kind}.enable`));
  if (kinds.length === 0) return "";
  const names = keyNames.filter((name) => kinds.some((kind) => name.startsWith(`${kind}.`)));
  const shellFile = kinds.includes("nix") && configuration.get("nix.shell-file");
  return JSON.stringify([
    names.map((name) => [name, configuration.get(name)]),
    // These choose the image's tag and the shell's GHC.
    (["snapshot", "compiler"] as const).map((name) => configuration.settings(name)[0]?.value),
    shellFile &&
    inputs.digest(inputs.isFile(shellFile) ? shellFile : join(shellFile, "default.nix")),
  ]);
}

/** Says that Nix is asked for in vain, or that it is there and `nix.enable` is not set. */
export function unusedNixNotice(configuration: Configuration): BuildEvent | undefined {
  const [inForce, written] = configuration.settings("nix.enable");
  if (hostPlatform.os === "windows" && written?.value && written.origin === inForce?.origin) {
    const text = "There is no Nix for Windows, so the project is built without it";
    return { kind: "message", level: "warning", text, place: configuration.place("nix.enable") };
  }
  const isWanted = configuration.get("notify-if-nix-on-path") && !currentIsolation() &&
    !inForce && !configuration.get("docker.enable");
  const nix = isWanted && new Inputs().which("nix");
  if (!nix) return undefined;
  return {
    kind: "message",
    level: "warning",
    text: `Nix is on the \`PATH\`, as \`${nix}\`, but is not used for this project`,
    hint: "Pass `--nix` to use it, or set `notify-if-nix-on-path: false`.",
  };
}
