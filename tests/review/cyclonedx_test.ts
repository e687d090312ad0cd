import assert from "node:assert/strict";
import { Spec, Validation } from "@cyclonedx/cyclonedx-library";
import { Hackage, library, sha256, tarball } from "../support/hackage.ts";
import { cabalFile } from "../support/packages.ts";
import { appOn } from "./support.ts";

const validator = new Validation.JsonStrictValidator(Spec.Version.v1dot6);

Deno.test("ls dependencies cyclonedx writes a bill that the format's schema accepts", async () => {
  await using hackage = new Hackage();
  const licensed = (name, license) => ({
    [`${name}.cabal`]: cabalFile(name, { license, library: {} }),
  });
  hackage.snapshot(
    "lts-1.0",
    hackage.publish(
      library("acme", { "build-depends": "old, dual, own" }),
      { "old.cabal": "name: old\nversion: 1.0\nlicense: BSD3\nbuild-type: Simple\nlibrary\n" },
      licensed("dual", "MIT OR Apache-2.0"),
      licensed("own", "LicenseRef-Own"),
    ),
  );
  const archive = tarball("packed", library("packed"));
  hackage.files.set("packed.tar.gz", archive);
  const project =
    `snapshot: lts-1.0\npackages: [., core]\nextra-deps: ["${hackage.url}packed.tar.gz"]`;
  using box = appOn(hackage, "acme, core, packed", project, {
    "core/core.cabal": cabalFile("core", { library: {} }),
  });
  const bill = async (words = "") => {
    const { stdout } = await box.succeeds(`ls dependencies cyclonedx ${words}`.trim());
    assert.equal(await validator.validate(stdout), null);
    const { metadata, components, dependencies } = JSON.parse(stdout);
    const references = [metadata.component, ...components].map((it) => it["bom-ref"]).sort();
    assert.deepEqual(dependencies.map(({ ref }) => ref).sort(), references);
    assert.ok(dependencies.flatMap((it) => it.dependsOn).every((it) => references.includes(it)));
    return JSON.parse(stdout);
  };

  const whole = await bill();
  const named = Object.fromEntries(whole.components.map((it) => [it.name, it]));
  assert.deepEqual(whole.dependencies[0].dependsOn, ["app-1.0", "core-1.0"]);
  assert.equal(named.acme.purl, "pkg:hackage/acme@1.0");
  assert.deepEqual([named.core.purl, named.packed.purl], [undefined, undefined]);
  assert.equal(named.packed.hashes[0].content, sha256(archive));
  assert.deepEqual(["old", "base", "dual", "own", "acme"].map((name) => named[name].licenses), [
    [{ license: { id: "BSD-3-Clause" } }],
    [{ license: { id: "BSD-3-Clause" } }],
    [{ expression: "(MIT OR Apache-2.0)" }],
    [{ expression: "LicenseRef-Own" }],
    undefined,
  ]);
  assert.equal((await bill("app --depth 1")).metadata.component.name, "app");
  assert.notEqual(await validator.validate(JSON.stringify({ ...whole, components: [{}] })), null);
});
