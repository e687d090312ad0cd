/** Asks a worker about its toolchain. Only one that is the same as this machine's may compile. */

import { parseRecords } from "../../../haskell/cabal/installed_fields.ts";
import { parseUnit } from "../../../haskell/ghc/unit_file.ts";
import { Inputs } from "../../../platform/files/inputs.ts";
import type { Client } from "../../../platform/remote_api/client.ts";
import { ServerFailure } from "../../../platform/remote_api/connection.ts";
import {
  C_QUESTION,
  describeC,
  parseInfo,
  portableSettings,
  versionsOfC,
  WIRED_IN,
} from "../../../project/toolchain/inspect.ts";
import type { Toolchain } from "../../../project/toolchain/toolchain.ts";
import { requirementOf } from "../../../rules/component/portable.ts";
import { scriptFor } from "./request.ts";

export interface Worker {
  /** Where its GHC keeps its libraries. */
  readonly libraryFolder: string;
  /** What an action may require of it. */
  readonly offers: ReadonlySet<string>;
}

const LINES = [
  "ghc --info >info",
  "ghc-pkg dump --global >units",
  `cc=$(sed -n 's/.*("C compiler command","\\(.*\\)")$/\\1/p' info)`,
  `"$cc" ${C_QUESTION.join(" ")} </dev/null >macros`,
];

/** The answer is never cached, since the workers' image may change under the same name. */
export async function probe(
  client: Client,
  toolchain: Toolchain,
  path: string | undefined,
  signal: AbortSignal,
): Promise<Worker> {
  const outputFiles = ["info", "units", "macros"];
  const command = { ...scriptFor(toolchain, path, LINES), outputFiles, outputFolders: [] };
  const [{ exitCode, stderr, outputs }, ownC] = await Promise.all([
    client.run(command, "none", signal),
    describeC(toolchain.programs.cc, new Inputs(), signal),
  ]);
  if (exitCode !== 0 || outputs.size < outputFiles.length) {
    const cause = stderr.trim().split("\n").at(-1) || `exit code ${exitCode}`;
    throw new ServerFailure(`its worker cannot run GHC (${cause.slice(0, 200)})`);
  }
  const read = await client.storage.download(outputs.values(), signal);
  const text = (name: string) => new TextDecoder().decode(read(outputs.get(name)!));
  const info = parseInfo(text("info"));
  const units = parseRecords(text("units")).map((fields) => parseUnit(fields, String));
  const offers = new Set(units.map(requirementOf));

  const differ = (what: string, theirs = "", ours = "") => {
    if (theirs === ours) return;
    throw new ServerFailure(`its worker has ${what} \`${theirs}\`, and this machine \`${ours}\``);
  };
  differ("GHC", info["Project version"], toolchain.info["Project version"]);
  for (const [name, value] of portableSettings(toolchain.info)) {
    // A tool may be named with its folder on one side alone.
    if (!name.endsWith(" command")) differ(`a GHC whose "${name}" is`, info[name], value);
  }
  const lacking = toolchain.globalUnits.filter((unit) => WIRED_IN.includes(unit.package))
    .map(requirementOf).find((each) => !offers.has(each));
  if (lacking) throw new ServerFailure(`its worker has another build of GHC, without ${lacking}`);
  const show = (macros: string[]) => macros.join(", ").replaceAll("#define ", "");
  differ("the C toolchain", show(versionsOfC(text("macros"))), show(ownC));
  return { libraryFolder: info.LibDir ?? "", offers };
}
