import assert from "node:assert/strict";
import { cabalFile, projectFile } from "../support/packages.ts";
import { Sandbox } from "../support/sandbox.ts";

Deno.test("stack-colors restyles the output, and NO_COLOR yields only to `color`", async () => {
  using box = new Sandbox({ "stack.yaml": "stack-colors: warning=1;35:wraning=1:dir=34\n" });
  const stderr = async (flags, env) =>
    (await box.succeeds(`path --project-root --terminal ${flags}`.trim(), { env })).stderr;
  const styled = await stderr("--stack-colors file=4");
  assert.ok(styled.startsWith("\x1b[4mstack.yaml\x1b[0m:1:15: \x1b[1;35mwarning:"), styled);
  assert.match(styled, /There is no style `wraning`/);
  assert.ok(!(await stderr("", { NO_COLOR: "1" })).includes("\x1b[1;35m"));
  assert.ok((await stderr("--color always", { NO_COLOR: "1" })).includes("\x1b[1;35m"));
  assert.match(
    (await box.fails("path --project-root --stack-colors red")).stderr,
    /expected styles/,
  );
});

Deno.test("the keys for output decide what a build prints, and when", async () => {
  const library = { "exposed-modules": "A", "ghc-options": "-Wall -O0" };
  const settings = "hide-source-paths: false\nbuild-output-timestamps: true\n";
  using box = new Sandbox({
    "stack.yaml": projectFile(["loud", "quiet"], settings),
    "loud/loud.cabal": cabalFile("loud", { library }),
    "loud/A.hs": "module A where\na = 'a'\n",
    "quiet/quiet.cabal": cabalFile("quiet", { library }),
    "quiet/A.hs": "module A where\n",
  });
  const { stderr } = await box.succeeds("build --no-interleaved-output");
  assert.match(stderr, /quiet:lib: archive\n[^]*loud:lib: \[1 of 1\][^]*A.hs:2:1: warning/);
  assert.match(stderr, /^\d{4}-\d\d-\d\d [\d:.]{12} loud:lib: .* Compiling A \(loud\/A.hs\)$/m);
  assert.doesNotMatch(stderr, /quiet:lib: \[1 of 1\]/);

  box.write({ "stack.yaml": projectFile(["loud", "quiet"]), "quiet/A.hs": "module A () where\n" });
  const all = await box.succeeds("build --no-interleaved-output --dump-logs");
  assert.match(all.stderr, /^quiet:lib: \[1 of 1\] Compiling A$/m);
  // The second time, the build is answered from its memo.
  for (const _ of [1, 2]) {
    const none = await box.succeeds("build --no-interleaved-output --no-dump-logs");
    assert.doesNotMatch(none.stderr, /warning/);
  }

  box.write({ "quiet/A.hs": "module A where\n" });
  const counted = await box.succeeds("build --terminal --progress-bar count-only");
  assert.match(counted.stderr, /\[[01]\/2\]/);
  assert.doesNotMatch(counted.stderr, /quiet:lib/);
});

Deno.test("C sources are compiled by with-gcc, with the headers of extra-include-dirs", async () => {
  using box = new Sandbox({
    "stack.yaml": projectFile(["."], "with-gcc: cc\nextra-include-dirs: [headers]\n"),
    "a.cabal": cabalFile("a", { library: { "c-sources": "a.c" } }),
    "headers/limit.h": "#define LIMIT 1\n",
    "a.c": '#include <limit.h>\n#if CHOSEN != LIMIT\n#error "other compiler"\n#endif\nint a;\n',
  });
  assert.match((await box.fails("build")).stderr, /stack.yaml:3:1: error: Cannot use `with-gcc`/);
  box.write({ "cc": '#!/bin/sh\nexec gcc -DCHOSEN=1 "$@"\n' });
  await box.succeeds("build");
  box.edit("cc", "CHOSEN=1", "CHOSEN=2");
  assert.match((await box.fails("build")).stderr, /other compiler/);
});

Deno.test("extra-package-dbs offers packages, and allow-newer-deps says whose bounds to ignore", async () => {
  using box = new Sandbox({
    "a.cabal": cabalFile("a", { library: { "build-depends": "extra >= 2" } }),
    "db/extra.conf": "name: extra\nversion: 1\nid: extra-1\nkey: extra-1\nexposed: True\n",
  });
  await box.run(["ghc-pkg", "recache", "--package-db=db"]);
  const plans = async (settings) => {
    box.write({ "stack.yaml": projectFile(["."], `allow-newer: true\n${settings}`) });
    return (await box.cairn("build --dry-run")).code === 0;
  };
  assert.ok(!await plans(""));
  assert.ok(await plans("extra-package-dbs: [db]\nallow-newer-deps: [a]"));
  assert.ok(!await plans("extra-package-dbs: [db]\nallow-newer-deps: [b]"));
});
