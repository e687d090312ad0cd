import assert from "node:assert/strict";
import { Hackage, library } from "../support/hackage.ts";
import { cabalFile } from "../support/packages.ts";
import { ghcVersion, Sandbox } from "../support/sandbox.ts";
import { planned, project, refusal } from "./support.ts";

Deno.test("a snapshot is named by series, number, date, address or the global project", async () => {
  await using hackage = new Hackage();
  const names = ["lts-1.2", "lts-2.0", "nightly-2024-01-02", "own.yaml"];
  const urls = names.map((name, index) =>
    hackage.snapshot(name, hackage.publish(library("acme", { version: `${index}` })))
  );
  using box = new Sandbox({
    ...hackage.configuration(),
    "../root/global-project/stack.yaml": "resolver: lts-1.2\n",
  });
  const expected = { "lts-1": 0, lts: 1, nightly: 2, [names[2]]: 2, [urls[3]]: 3, global: 0 };
  for (const [name, version] of Object.entries(expected)) {
    assert.equal((await box.succeeds(`list acme --snapshot ${name}`)).stdout, `acme-${version}\n`);
  }
  assert.deepEqual(hackage.requests, [...new Set(hackage.requests)]);
  assert.match(await refusal(box, "list --snapshot lts-9"), /the list of snapshots lacks it/);
  assert.match(await refusal(box, "list --snapshot lts-9.9"), /lts\/9\/9.yaml`: .* 404/);
});

Deno.test("a snapshot's list has the packages that the global hints give its compiler", async () => {
  await using hackage = new Hackage();
  hackage.snapshot("lts-1.0", hackage.publish(library("acme")));
  hackage.files.set("global-hints.yaml", `ghc-${ghcVersion}: { base: 4.10, acme: 0.1 }`);
  using box = new Sandbox({
    ...hackage.configuration(),
    "../root/hints.yaml": `ghc-${ghcVersion}: { rts: 1 }`,
  });
  assert.equal((await box.succeeds("list --snapshot lts-1.0")).stdout, "acme-1.0\nbase-4.10\n");
  box.write({ "stack.yaml": "global-hints-location: { filepath: hints.yaml }" });
  assert.equal((await box.succeeds("list --snapshot lts-1.0")).stdout, "acme-1.0\nrts-1\n");
});

Deno.test("layers drop, replace and set flags, and an edit to one is seen", async () => {
  await using hackage = new Hackage();
  const switched = (version) => ({
    "acme.cabal": cabalFile("acme", {
      version,
      "flag more": { default: "False" },
      library: { "if flag(more)": "build-depends: bolt" },
    }),
  });
  hackage.publish(switched("1"), switched("2"), library("bolt"));
  hackage.snapshot("lts-1.0", ["acme-1", "bolt-1.0"], { flags: { acme: { More: true } } });
  using box = project(hackage, "snapshot: layers/own.yaml", "acme");
  const layer = (text) => box.write({ "layers/own.yaml": `snapshot: lts-1.0\n${text}` });
  layer("");
  assert.deepEqual(await planned(box), ["acme", "bolt"]);
  assert.deepEqual(await planned(box, "--flag", "acme:-more"), ["acme"]);
  layer("packages: [acme-2]");
  assert.deepEqual(await planned(box), ["acme"]);
  layer("drop-packages: [bolt]");
  assert.match(await refusal(box), /app:lib -> acme:lib needs `bolt`/);
  layer("compiler: ghc-9.0.99");
  assert.match(await refusal(box), /9\.0\.99/);
  box.write({ "stack.yaml": "snapshot: lts-1.0\ndrop-packages: [acme]\n" });
  assert.match(await refusal(box), /app:lib needs `acme`/);
});

Deno.test("a faulty snapshot is refused with its cause", async () => {
  await using hackage = new Hackage();
  hackage.publish(library("acme"));
  const pin = JSON.stringify(hackage.pin("acme-1.0"));
  using box = new Sandbox(hackage.configuration());
  for (
    const [text, cause] of [
      ["snapshot: own.yaml", /its own ancestor/],
      ["packages: []", /needs `snapshot` or `compiler`/],
      [`compiler: ghc-9.6.6\npackages: [${pin}, ${pin}]`, /own.yaml:2:.*lists `acme` twice/],
      ["compiler: ghc-9.6.6\npackages: [./folder]", /cannot hold a folder/],
    ]
  ) {
    box.write({ "own.yaml": text });
    assert.match(await refusal(box, "list acme --snapshot own.yaml"), cause);
  }
  const remote = `list acme --snapshot ${hackage.url}remote.yaml`;
  for (
    const [text, cause] of [
      [`snapshot: ${box.path("own.yaml")}`, /cannot refer to a file of this machine/],
      [`snapshot: !include ${box.path("own.yaml")}`, /cannot use `!include`/],
    ]
  ) {
    hackage.files.set("remote.yaml", text);
    assert.match(await refusal(box, remote), cause);
  }
  hackage.snapshot("remote.yaml", ["acme-1.0"]);
  await box.succeeds(remote);
});
