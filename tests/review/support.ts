import { Sandbox } from "../support/sandbox.ts";
import { cabalFile } from "../support/packages.ts";

/** A project of the one library `app`, on a loopback Hackage. */
export function appOn(hackage, dependencies, projectFile, more = {}) {
  return new Sandbox({
    ...hackage.configuration(),
    "stack.yaml": projectFile,
    "app.cabal": cabalFile("app", { library: { "build-depends": dependencies } }),
    ...more,
  });
}

export async function reportOf(box, words) {
  return JSON.parse((await box.succeeds(`${words} --json`)).stdout);
}
