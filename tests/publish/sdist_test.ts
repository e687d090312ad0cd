import assert from "node:assert/strict";
import { Hackage, library } from "../support/hackage.ts";
import { projectFile } from "../support/packages.ts";
import { Sandbox } from "../support/sandbox.ts";
import { acme } from "./package.ts";

const ARCHIVE = "out/acme-1.0.tar.gz";
const LONG = `docs/${"long/".repeat(20)}notes.md`;

async function filesIn(box, archive) {
  const { stdout } = await box.run(["tar", "-tzf", archive]);
  return stdout.split("\n").filter((name) => /[^/]$/.test(name)).sort();
}

/** Runs cabal-install with no repository to reach. */
async function cabal(box, words, cwd) {
  box.write({ "../cabal/config": "jobs: 1\n" });
  const result = await box.run(["cabal", ...words], {
    cwd,
    env: { CABAL_DIR: box.path("../cabal") },
  });
  assert.equal(result.code, 0, result.stdout + result.stderr);
}

Deno.test("the archive has what cabal's has, is reproducible, and cabal builds it", async () => {
  const sources = "win/Windows.hsc other/Windows.hs cbits/a.c include/a.h js/a.js " +
    `app/Main.hs share/a.txt share/b.bin ${LONG} Setup.hs stray.hs src/Stray.hs`;
  using box = new Sandbox({
    ...acme({
      "data-dir": "share",
      "data-files": "*.txt",
      "extra-source-files": "run.sh",
      "extra-doc-files": "docs/**/*.md",
      "library": {
        "build-depends": "base <5",
        "hs-source-dirs": "src",
        "exposed-modules": "Acme",
        "other-modules": "Paths_acme",
        "autogen-modules": "Paths_acme",
        "include-dirs": "include",
        "install-includes": "a.h",
        "if os(windows)": "hs-source-dirs: win other\n    other-modules: Windows\n" +
          "    c-sources: cbits/a.c\n    js-sources: js/a.js",
      },
      "executable off": { "main-is": "Main.hs", "hs-source-dirs": "app", "buildable": "False" },
    }),
    ...Object.fromEntries(sources.split(" ").map((name) => [name, ""])),
    "src/Acme.hs": "module Acme where\n",
    "src/Acme.hs-boot": "module Acme where\n",
    "run.sh": "#!/bin/sh\n",
  });
  const { stdout, stderr } = await box.succeeds("sdist --tar-dir out");
  assert.equal(stdout, "");
  const written = box.path(
    `${(await box.succeeds("path --dist-dir")).stdout.trim()}/acme-1.0.tar.gz`,
  );
  assert.equal(stderr, `Wrote the source archive ${written}\n`);
  await cabal(box, ["sdist", "-o", "theirs"]);
  assert.deepEqual(await filesIn(box, ARCHIVE), await filesIn(box, "theirs/acme-1.0.tar.gz"));

  Deno.utimeSync(box.path("src/Acme.hs"), 5, 5);
  Deno.chmodSync(box.path("LICENSE"), 0o600);
  await box.succeeds("sdist ..", { cwd: "src", env: { TZ: "Asia/Tokyo" } });
  assert.deepEqual(Deno.readFileSync(written), Deno.readFileSync(box.path(ARCHIVE)));
  const plain = await new Response(
    new Blob([Deno.readFileSync(written)]).stream().pipeThrough(new DecompressionStream("gzip")),
  ).text();
  assert.ok(plain.includes("ustar\x0000") && !/PaxHeader|LongLink/.test(plain));

  await box.run(["tar", "-xzf", ARCHIVE, "-C", ".."]);
  assert.equal(Deno.statSync(box.path("../acme-1.0/run.sh")).mode & 0o111, 0o111);
  await cabal(box, ["build", "--offline", "-O0", "--disable-shared", "lib:acme"], "../acme-1.0");
});

Deno.test("a missing file or a fault that Hackage refuses stops sdist, with its place", async () => {
  using box = new Sandbox({ "stack.yaml": projectFile(["pkg"]), "NOTES": "" });
  const attempt = async (stanzas, files = {}) => {
    const all = Object.entries({ ...acme(stanzas), ...files });
    box.write(Object.fromEntries(all.map(([name, text]) => [`pkg/${name}`, text])));
    return (await box.fails("sdist --tar-dir out")).stderr;
  };
  const noModule = await attempt({}, { "Acme.hs": null });
  assert.match(noModule, /no file for `Acme` in `.`/);
  assert.match(noModule, /acme\.cabal:\d+/);
  assert.match(await attempt({ "data-files": "*.png" }), /no file matches `.\/\*.png`/);
  assert.match(await attempt({ "extra-doc-files": "../NOTES" }), /`..\/NOTES` is outside/);
  const long = "n".repeat(101);
  assert.match(await attempt({ "data-files": long }, { [long]: "" }), /is too long/);
  const faults = await attempt({
    "license": "NONE",
    "data-files": "é.txt",
    "library": { "ghc-options": "-Werror" },
  }, { "é.txt": "" });
  assert.match(
    faults,
    /no `license`[^]*`base` has no upper bound[^]*-Werror[^]*`é.txt` is not portable/,
  );
  assert.ok(!box.exists("out"));
  await box.succeeds("sdist --tar-dir out --ignore-check");
  assert.ok(box.exists(ARCHIVE));
});

Deno.test("pvp-bounds puts the snapshot's versions in the archive, not in the project", async () => {
  await using hackage = new Hackage();
  hackage.snapshot("lts-1.0", hackage.publish(library("leaf", { version: "2.3.4" })));
  const files = acme({ library: { "build-depends": "leaf, base >=4" } });
  using box = new Sandbox({
    ...hackage.configuration(),
    ...files,
    "stack.yaml": "snapshot: lts-1.0\npvp-bounds: both",
  });
  const packed = async (...words) => {
    await box.succeeds(["sdist", "--tar-dir", "out", ...words]);
    return (await box.run(["tar", "-xzOf", ARCHIVE, "acme-1.0/acme.cabal"])).stdout;
  };
  assert.match(await packed(), /: leaf >=2\.3\.4 && <2\.4, base >=4 && <4\.\d+\n/);
  assert.equal(
    await packed("--pvp-bounds", "both-revision", "--ignore-check"),
    files["acme.cabal"],
  );
  assert.equal(box.read("acme.cabal"), files["acme.cabal"]);
});

Deno.test("--test-tarball finds a file that only the project's folder has", async () => {
  const suite = { "test-suite spec": { type: "exitcode-stdio-1.0", "main-is": "Spec.hs" } };
  const describe = (more) => acme({ ...suite, ...more });
  using box = new Sandbox({
    ...describe(),
    "Spec.hs": 'main = readFile "answer.txt" >>= putStr\n',
    "answer.txt": "forty-two\n",
  });
  const failed = await box.fails("sdist --test-tarball --tar-dir out");
  assert.match(failed.stdout + failed.stderr, /answer\.txt.*does not exist/);
  assert.ok(!box.exists("out"));
  box.write(describe({ "extra-source-files": "answer.txt" }));
  const passed = await box.succeeds("sdist --test-tarball --tar-dir out");
  assert.match(passed.stdout + passed.stderr, /forty-two/);
  assert.ok(box.exists(ARCHIVE) && !box.exists(".stack-work/cairn/v1/packages"));
});

Deno.test("a name that is not ASCII is packed with a warning, but not uploaded", async () => {
  using box = new Sandbox({ ...acme(), "δ/é.txt": "text" });
  box.edit("acme.cabal", "\nname:", "\ndata-files: δ/é.txt\nname:");
  const { stderr } = await box.succeeds("sdist --tar-dir out");
  assert.match(stderr, /warning: The name `δ\/é.txt` is not portable/);
  assert.equal((await box.run(["tar", "-xzOf", ARCHIVE, "acme-1.0/δ/é.txt"])).stdout, "text");
  assert.match((await box.fails(["upload", ARCHIVE])).stderr, /Hackage would refuse it\n.*ASCII/);
});
