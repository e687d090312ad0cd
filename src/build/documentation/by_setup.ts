/** Has a package's Setup program run Haddock. */

import { exists, makeDirectory, remove } from "../../platform/files/files.ts";
import { dirname, join } from "../../platform/files/path.ts";
import { packageId } from "../../project/plan/names.ts";
import type { SetupBuild } from "../setup/setup_build.ts";
import type { Job } from "../steps/job.ts";
import { type Commission, linkOption } from "./manual.ts";

export function setupOptions({ style, links }: Commission): string[] {
  const forHaddock = [
    "--quickjump",
    ...style.linksSource ? ["--hyperlinked-source"] : [],
    // Cabal finds interfaces through the package databases, where only GHC's own are named.
    ...links.map(linkOption),
    ...style.extraOptions,
  ];
  return [
    ...style.forHackage ? ["--for-hackage"] : ["--html", "--hoogle"],
    ...style.kinds.map((kind) => `--${kind}s`),
    ...style.showsInternal ? ["--internal"] : [],
    ...forHaddock.map((option) => `--haddock-option=${option}`),
  ];
}

/** The package must have been configured. */
export async function runSetupHaddock(
  setup: SetupBuild,
  commission: Commission,
  job: Job,
): Promise<void> {
  const { planned: { package: { description } }, style, directory } = commission;
  const written = join(setup.dist, "doc");
  remove(written);
  await setup.haddock(job, setupOptions(commission));
  const name = style.forHackage ? `${packageId(description)}-docs` : description.name;
  const pages = join(written, "html", name);
  remove(directory);
  makeDirectory(dirname(directory));
  // Cabal writes nothing for a library without modules.
  if (exists(pages)) Deno.renameSync(pages, directory);
  else makeDirectory(directory);
}
