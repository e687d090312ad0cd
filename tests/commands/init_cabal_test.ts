import assert from "node:assert/strict";
import { parse } from "yaml";
import { Hackage, library } from "../support/hackage.ts";
import { cabalFile } from "../support/packages.ts";
import { ghcVersion, Sandbox } from "../support/sandbox.ts";

const needing = (name, dependencies, more = {}) =>
  cabalFile(name, { ...more, library: { "build-depends": dependencies } });
const within = (folder, files) =>
  Object.fromEntries(Object.entries(files).map(([path, text]) => [`${folder}/${path}`, text]));
const flagged = (name, version = "1.0") => ({
  [`${name}.cabal`]: cabalFile(name, { version, "flag fast": {}, "flag small": {}, "library": {} }),
});

async function initialised(box, words = "") {
  const { stderr } = await box.succeeds(`init --force ${words}`.trim());
  return { stderr, project: parse(box.read("stack.yaml")) };
}

/** Commits all in a folder, tags that `v1`, and gives the commit. */
async function commit(box, folder) {
  const script =
    "git init -q && git add . && git -c user.name=a -c user.email=a@example.org commit -qm a && git tag v1 && git rev-parse HEAD";
  return (await box.run(["sh", "-c", script], { cwd: folder })).stdout.trim();
}

Deno.test("init carries a cabal.project over, and the result builds", async () => {
  await using hackage = new Hackage();
  hackage.snapshot("lts-22.1", hackage.publish(flagged("acme"), library("leaf"), library("same")), {
    flags: { acme: { small: false } },
  });
  hackage.snapshot("lts-23.0", []);
  hackage.publish(flagged("leaf", "2.0"));
  using box = new Sandbox({
    ...hackage.configuration(),
    "app.cabal": needing("app", "acme, leaf >=2, same, one, inner, tagged", {
      "flag dev": { default: "False" },
    }),
    "libs/one/one.cabal": needing("one", "base"),
    "libs/notes/README": "",
    "libs/misnamed/other.cabal": needing("misnamed", "base"),
    "tools/a/package.yaml": "name: a\nlibrary: { dependencies: base }",
    "tools/b b/b.cabal": needing("b", "base"),
    "unlisted/unlisted.cabal": needing("unlisted", "absent"),
    ...within("../mono/inner", library("inner")),
    ...within("../tagged", library("tagged")),
  });
  const [mono, tagged] = [await commit(box, "../mono"), await commit(box, "../tagged")];
  box.write({
    "cabal.project": `
      -- Ours.
      import: https://www.stackage.org/lts-22.1/cabal.config
      import: config/options.project
      packages: ./*.cabal, libs/*
                tools/{a,gone}/ "tools/b b/b.cabal"
      optional-packages: vendor/*/*.cabal
      tests: True
      flags: +dev

      source-repository-package
        type: git
        location: ${box.path("../mono")}
        tag: ${mono}
        subdir: ./inner
        --sha256: 0000
      source-repository-package
        type: git
        location: ${box.path("../tagged")}
        tag: v1
        post-checkout-command: autoreconf -i

      package acme
        flags: -Fast +imaginary
        ghc-options: -w "-with-rtsopts=-N -T"
      package absent
        flags: +fast
        ghc-options: -w
      if impl(ghc <9)
        packages: nowhere
      elif impl(ghc >=9)
        allow-newer: acme:base, leaf-2.0:*
      else
        packages: nowhere
    `,
    "config/options.project":
      "import: more.project\nprogram-options\n  ghc-options: -Wall\noptimization: False\n",
    "config/more.project":
      "package *\n  optimization: 0\n  extra-lib-dirs: /opt/lib\nrepository ours\n  url: http://example.org/\n",
    "cabal.project.freeze": `
      active-repositories: hackage.haskell.org:merge
      constraints: any.leaf ==2.0,
                   leaf +fast -small,
                   any.same ==1.0 || ==0.9,
                   any.one ==1.0,
                   base installed,
                   setup.Cabal >=3
      index-state: hackage.haskell.org 2025-01-01T00:00:00Z
    `,
    "cabal.project.local": "optimization: 2\n",
  });
  const { project, stderr } = await initialised(box);
  assert.deepEqual(project, {
    "snapshot": "lts-22.1",
    "packages": [".", "libs/one", "tools/a", "tools/b b"],
    "extra-deps": [
      "leaf-2.0",
      { git: box.path("../mono"), commit: mono, subdirs: ["inner"] },
      { git: box.path("../tagged"), commit: tagged },
    ],
    "flags": {
      app: { dev: true },
      acme: { small: false, fast: false },
      leaf: { fast: true, small: false },
    },
    "ghc-options": { $everything: "-O0", $locals: "-Wall -O0", acme: '-w "-with-rtsopts=-N -T"' },
    "allow-newer": true,
    "allow-newer-deps": ["acme", "leaf"],
    "extra-lib-dirs": ["/opt/lib"],
  });
  for (
    const remark of [
      /cabal.project:7:.*`tests` is not needed/,
      /Left out: its Cabal file must be named after the package/,
      /`post-checkout-command` has no counterpart/,
      /`imaginary` is not set: `acme` has no such flag/,
      /`fast` is not set: `absent` is not built from source/,
      /options are not set: `absent`/,
      /`allow-newer` now relaxes every bound of the packages/,
      /more.project:4:.*`repository ours` has no counterpart/,
      /`setup.Cabal >=3`/,
      /`index-state` has no counterpart/,
      /`cabal.project.local` was not read/,
    ]
  ) for (const text of [stderr, box.read("stack.yaml")]) assert.match(text, remark);
  assert.doesNotMatch(stderr, /does not meet every need/);
  await box.succeeds("build app");

  box.write({ "libs/misnamed": null });
  assert.match(
    (await box.fails("init --force --no-cabal-project")).stderr,
    /`unlisted` needs `absent`/,
  );
  assert.equal((await initialised(box, "--snapshot lts-23")).project.snapshot, "lts-23.0");
});

Deno.test("the compiler of a cabal.project, or of its freeze file, chooses the snapshot", async () => {
  await using hackage = new Hackage();
  hackage.snapshot("lts-22.0", [], { resolver: "ghc-9.96.2" });
  hackage.snapshot("lts-23.0", [], { resolver: "ghc-9.98.1" });
  hackage.files.set(
    "global-hints.yaml",
    JSON.stringify({
      "ghc-9.96.1": { base: "6.1.0" },
      "ghc-9.96.2": { base: "6.1.1", text: "3" },
      "ghc-9.98.1": { base: "6.2.0" },
    }),
  );
  hackage.files.set("shared.config", "with-compiler: ghc-9.96.2\n");
  using box = new Sandbox({ ...hackage.configuration(), "app.cabal": needing("app", "base") });
  const chosen = async (text, freeze = null) => {
    box.write({ "cabal.project": `packages: .\n${text}`, "cabal.project.freeze": freeze });
    const { project: { packages: _, ...rest } } = await initialised(box);
    return rest;
  };
  assert.deepEqual(await chosen("if impl(ghc >=9.98)\n  jobs: 3"), {
    snapshot: "lts-23.0",
    jobs: 3,
  });
  assert.deepEqual(await chosen("with-compiler: ghc-9.96"), { snapshot: "lts-22.0" });
  assert.deepEqual(await chosen(`import: ${hackage.url}shared.config`), { snapshot: "lts-22.0" });
  assert.deepEqual(await chosen("with-compiler: /opt/ghc-9.96.1/bin/ghc"), {
    snapshot: "lts-22.0",
    compiler: "ghc-9.96.1",
  });
  assert.deepEqual(await chosen(`with-compiler: ghc-${ghcVersion}`), {
    "snapshot": `ghc-${ghcVersion}`,
    "system-ghc": true,
  });
  assert.deepEqual(await chosen("", "constraints: any.base ==6.1.1, any.text ==3"), {
    snapshot: "lts-22.0",
  });
  assert.deepEqual(await chosen("", "constraints: any.base ==6.1.0, any.text ==2"), {
    snapshot: "lts-22.0",
  });
  assert.match(box.read("stack.yaml"), /`text ==2` is not kept: the project gets 3/);
  box.write({
    "saved.config":
      "-- Stackage snapshot from: http://www.stackage.org/snapshot/lts-22.0\nconstraints: base installed\n",
  });
  assert.deepEqual(await chosen("import: saved.config\nimport: cabal.project"), {
    snapshot: "lts-22.0",
  });
  await chosen("with-compiler: ghc-8.10.7");
  assert.match(box.read("stack.yaml"), /asks for `ghc-8.10.7`, but the project gets `ghc-9.98.1`/);
});

Deno.test("init names what a cabal.project lacks or gets wrong", async () => {
  await using hackage = new Hackage();
  hackage.snapshot("lts-22.0", []);
  using box = new Sandbox({
    ...hackage.configuration(),
    "stack.yaml": null,
    "app.cabal": needing("app", "elsewhere"),
  });
  for (
    const [text, cause] of [
      ["packages: . gone", /cabal.project:1:13: .*`gone`.*C-4732/s],
      ["packages: .\nimport: gone.project", /cabal.project:2:1: .*C-4730/s],
      ["packages: .\nsource-repository-package\n  type: git", /no `location`.*C-4731/s],
      ["packages: .\nconstraints: text ==", /cabal.project:2:.*expected a version/s],
    ]
  ) {
    box.write({ "cabal.project": text });
    assert.match((await box.fails("init")).stderr, cause);
    assert.ok(!box.exists("stack.yaml"));
  }
  const commit = "a".repeat(40);
  box.write({
    "cabal.project.freeze": "constraints: any.gone ==1.0",
    "cabal.project": `packages: .\nsource-repository-package\n  type: git\n  location: ${
      box.path("gone")
    }\n  tag: ${commit}`,
  });
  const { project, stderr } = await initialised(box);
  assert.deepEqual(project["extra-deps"], [{ git: box.path("gone"), commit }]);
  assert.match(
    stderr,
    /its packages are not known[^]*`app` needs `elsewhere`[^]*cairn add --missing/,
  );
});
