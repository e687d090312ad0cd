/** Has a package's Setup program run Haddock. */

import type { Operation } from "../../engine/action.ts";
import { join } from "../../platform/files/path.ts";
import { packageId } from "../../project/plan/names.ts";
import type { SetupBuild } from "../setup/setup_build.ts";
import { linkOption, type ManualRequest } from "./manual.ts";

function setupOptions({ style, links }: ManualRequest): string[] {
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
export function setupHaddock(setup: SetupBuild, request: ManualRequest): Operation[] {
  const { planned: { package: { description } }, style, directory } = request;
  const written = join(setup.dist, "doc");
  const name = style.forHackage ? `${packageId(description)}-docs` : description.name;
  const pages = join(written, "html", name);
  return [
    { kind: "remove", path: written },
    setup.command("haddock", setupOptions(request)),
    // Cabal writes nothing for a library without modules.
    { kind: "make-directory", path: pages },
    { kind: "remove", path: directory },
    { kind: "move", from: pages, path: directory },
  ];
}
