import assert from "node:assert/strict";
import { cabalFile, projectFile } from "../support/packages.ts";
import { Sandbox } from "../support/sandbox.ts";

Deno.test("`--json` uploads a dependency that is already compiled, as a plain build does", async () => {
  using box = new Sandbox({
    "stack.yaml": projectFile(
      [],
      "extra-deps: [./dep.tar.gz]\ncairn: { shared-dependencies: true }\n",
    ),
    "dep/dep.cabal": cabalFile("dep", { library: {} }),
    "../cache/.keep": "",
  });
  await box.run(["tar", "czf", "dep.tar.gz", "dep"]);
  await box.succeeds("build dep");
  const cache = ["--cache-write", "--cache-url", `file://${box.path("../cache")}`];
  const { stdout } = await box.succeeds(["build", "dep", "--json", ...cache]);
  assert.match(stdout, /0 misses, 1 uploaded/);
});
