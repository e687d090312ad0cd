import assert from "node:assert/strict";
import { Hackage, library, sha256, tarball } from "../support/hackage.ts";
import { prints } from "../support/packages.ts";
import {
  asked,
  COMMIT,
  compilerOnly,
  forgetDownloads,
  gitSettings,
  inFolder,
  lockOf,
  planned,
  project,
  refusal,
  shell,
} from "./support.ts";

/** The trees in the lock file, and those that the same files have as Hackage packages. */
function assertTrees(box, hackage, ...packages) {
  assert.deepEqual(
    lockOf(box).packages.map(({ completed }) => completed["pantry-tree"]),
    hackage.publish(...packages).map((id) => hackage.pin(id)["pantry-tree"]),
  );
}

Deno.test("archives come from an address or a path, with one download for all `subdirs`", async () => {
  await using hackage = new Hackage();
  const [acme, bolt, nut] = ["acme", "bolt", "nut"].map((name) => library(name));
  const both = tarball("top", { ...inFolder("a", acme), ...inFolder("b", bolt) });
  hackage.files.set("both.tar.gz", both);
  const deps =
    `extra-deps:\n- { url: "${hackage.url}both.tar.gz", subdirs: [a, b] }\n- nut.tar.gz\n`;
  using box = project(hackage, compilerOnly + deps, "acme, bolt, nut", {
    "nut.tar.gz": tarball("n", nut),
  });
  assert.deepEqual(await planned(box), ["acme", "bolt", "nut"]);
  assert.deepEqual(hackage.requests, ["GET /both.tar.gz"]);
  assertTrees(box, hackage, acme, bolt, nut);

  box.write({ "nut.tar.gz": tarball("n", library("nut", { version: "2" })) });
  assert.match(await refusal(box), /nut.tar.gz` for `nut-1.0`: expected the SHA-256[^]*lock file/);
  box.write({ "stack.yaml.lock": null });
  await planned(box);
  assert.equal(lockOf(box).packages[2].completed.version, "2");

  hackage.files.set("both.tar.gz", tarball("top", acme));
  forgetDownloads(box);
  assert.match(
    await refusal(box),
    new RegExp(`(acme|bolt)-1.0.*expected the SHA-256 .${sha256(both)}`),
  );
});

Deno.test("an address whose archive has changed can be locked anew once `gc` took the old one", async () => {
  await using hackage = new Hackage();
  const serve = (version) =>
    hackage.files.set("latest.tar.gz", tarball("top", library("acme", { version })));
  serve("1");
  using box = project(
    hackage,
    `${compilerOnly}extra-deps: ["${hackage.url}latest.tar.gz"]`,
    "acme",
  );
  await planned(box);
  serve("2");
  await box.succeeds("gc --max-size 0");
  assert.match(await refusal(box, "build"), /`acme-1`.*expected the SHA-256/);
  box.write({ "stack.yaml.lock": null });
  await planned(box);
  assert.equal(lockOf(box).packages[0].completed.version, "2");
});

Deno.test("an archive that does not hold the package that is promised is refused", async () => {
  await using hackage = new Hackage();
  using box = project(hackage, compilerOnly, "base", { "a.tar.gz": tarball("a", library("acme")) });
  for (
    const [entry, cause] of [
      ["{ archive: a.tar.gz, name: bolt }", /it holds `acme-1.0`/],
      ["{ archive: a.tar.gz, subdirs: [absent] }", /neither a Cabal file nor/],
      ["absent.zip", /stack.yaml:2:.*there is no such file/],
      ["{ git: repository, commit: main }", /not a whole commit hash/],
    ]
  ) {
    box.write({ "stack.yaml": `${compilerOnly}extra-deps: [${entry}]` });
    assert.match(await refusal(box), cause);
  }
});

Deno.test("a Git commit brings its submodules, and is cloned only once", async () => {
  await using hackage = new Hackage();
  const [acme, bolt] = [{ ...library("acme"), run: "#!/bin/sh\n" }, library("bolt")];
  using box = project(hackage, compilerOnly, "acme, bolt", {
    ...gitSettings,
    ...inFolder("../inner", bolt),
    ...inFolder("../outer/a", { ...acme, ignored: "" }),
    "../outer/.gitattributes": "ignored export-ignore",
  });
  await shell(box, "../inner", `git init -q; ${COMMIT}`);
  const commit = await shell(
    box,
    "../outer",
    `git init -q; git submodule -q add ../inner b; ${COMMIT}`,
  );
  await shell(box, "../outer", `echo later > a/Acme.hs; ${COMMIT}`);
  const use = (commit) =>
    box.write({
      "stack.yaml":
        `${compilerOnly}extra-deps: [{ git: ../outer, commit: "${commit}", subdirs: [a, b] }]`,
    });
  use("1".repeat(40));
  assert.match(await refusal(box), /stack.yaml:2:.*Cannot get commit `1{40}` of `..\/outer`/);
  use(commit);
  assert.deepEqual(await planned(box), ["acme", "bolt"]);
  assertTrees(box, hackage, acme, bolt);
  box.write({ "../outer": null, "stack.yaml.lock": null });
  assert.deepEqual(await planned(box), ["acme", "bolt"]);
});

Deno.test("a Git repository may name its commits by SHA-256", async () => {
  await using hackage = new Hackage();
  const files = { ...gitSettings, ...inFolder("../git", library("acme")) };
  using box = project(hackage, compilerOnly, "acme", files);
  const commit = await shell(box, "../git", `git init -q --object-format=sha256; ${COMMIT}`);
  box.write({ "stack.yaml": `${compilerOnly}extra-deps: [{ git: ../git, commit: "${commit}" }]` });
  assert.deepEqual(await planned(box), ["acme"]);
});

Deno.test("a Mercurial commit is a package", async () => {
  await using hackage = new Hackage();
  using box = project(hackage, compilerOnly, "acme", inFolder("../hg", library("acme")));
  const commit = await shell(
    box,
    "../hg",
    "hg init; hg commit -qA -u test -m files; hg log -T '{node}'",
  );
  box.write({ "stack.yaml": `${compilerOnly}extra-deps: [{ hg: ../hg, commit: "${commit}" }]` });
  assert.deepEqual(await planned(box), ["acme"]);
  assertTrees(box, hackage, library("acme"));
});

Deno.test("dependencies with only `package.yaml` build, and are not locked", async () => {
  await using hackage = new Hackage();
  const described = (name) => ({
    ...Object.fromEntries(Object.entries(library(name)).filter(([path]) => path.endsWith(".hs"))),
    "package.yaml":
      `name: ${name}\nversion: '1.0'\ndependencies: base\nlibrary: { source-dirs: . }\n`,
  });
  hackage.files.set("acme.tar.gz", tarball("top", described("acme")));
  using box = project(
    hackage,
    `${compilerOnly}extra-deps: ["${hackage.url}acme.tar.gz", bolt]`,
    "",
    {
      ...inFolder("bolt", described("bolt")),
      "app.cabal": null,
      "package.yaml":
        "name: app\nexecutable: { main: Main.hs, dependencies: [base, acme, bolt] }\n",
      "Main.hs": "import Acme\nimport Bolt\nmain = putStrLn (acme ++ bolt)\n",
    },
  );
  const { stderr } = await prints(box, "acme-1.0bolt-1.0");
  assert.match(stderr, /`acme-1.0` has no Cabal file, so the lock file cannot pin it/);
  assert.ok(!box.exists("stack.yaml.lock"));
  assert.equal(asked(hackage, /acme/).length, 1);
});
