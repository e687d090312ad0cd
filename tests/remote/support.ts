/** A real server of the Remote Execution API on loopback, and a client whose GHC keeps a record. */

import { join } from "node:path";
import { Inputs } from "../../src/platform/files/inputs.ts";
import { hasBuildbox, startBuildbox } from "../../scripts/support/buildbox.ts";
import { Sandbox } from "../support/sandbox.ts";

export { warningsOf } from "../cache/support.ts";

export const realGhc = new Inputs().which("ghc");

/** Runs `body` with a server of its own, or says that the test was skipped. */
export function serverTest(name, body, options) {
  const title = hasBuildbox ? name : `${name} (skipped: this system has no buildbox)`;
  Deno.test(title, { ignore: !hasBuildbox }, async () => {
    using home = new Sandbox();
    await using server = await startBuildbox(home.path("server"), options);
    await body(server);
  });
}

/** `settings` go under `cairn.remote`. */
export function client(url, files, settings = {}) {
  const box = new Sandbox(files);
  const record = join(box.base, "calls");
  box.write({
    "../bin/ghc": `#!/bin/sh\necho "$*" >>'${record}'\nexec ${realGhc} "$@"\n`,
    "../root/config.yaml": `${box.read("../root/config.yaml")}\ncairn:\n  remote: ${
      JSON.stringify({ url, ...settings })
    }\n`,
  });
  box.variables.PATH = `${box.base}/bin:${box.variables.PATH}`;
  return box;
}

/** How often the client's own GHC has compiled since this was last asked. */
export function localCompilations(box) {
  const calls = box.read("../calls").split("\n");
  box.write({ "../calls": "" });
  return calls.filter((call) => /(^| )(--make|-c) /.test(call)).length;
}

export const summaryOf = ({ stderr }) => /^Remote: (.*)/m.exec(stderr)?.[1];
