import { parseVersion } from "../../src/haskell/cabal/version.ts";
import { Inputs } from "../../src/platform/files/inputs.ts";
import { loadConfiguration } from "../../src/project/config/load.ts";
import { findToolchain } from "../../src/project/toolchain/find.ts";
import { ghcVersion } from "../support/sandbox.ts";

/** Inputs that see the sandbox's variables, since tests share one process. */
class SandboxInputs extends Inputs {
  constructor(variables) {
    super();
    this.variable = (name) => variables[name];
  }
}

/** The toolchain that the sandbox's configuration leads to. */
export async function toolchainOf(box, wanted = ghcVersion) {
  const inputs = new SandboxInputs(box.variables);
  const ignore = () => {};
  const configuration = await loadConfiguration({ directory: box.project }, inputs, ignore);
  return findToolchain(parseVersion(wanted), configuration, inputs, ignore);
}

/** A script that notes each of its runs in the project's `calls`, then runs `command`. */
export function spy(box, command) {
  return `#!/bin/sh\necho "$*" >> '${box.path("calls")}'\n${command}\n`;
}
