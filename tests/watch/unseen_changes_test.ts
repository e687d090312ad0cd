import assert from "node:assert/strict";
import { Ghci } from "../../src/loop/check/ghci.ts";
import { probeFor } from "../../src/loop/watch/event_probe.ts";
import { cabalFile } from "../support/packages.ts";
import { Sandbox } from "../support/sandbox.ts";
import { broken, libraryFile, Loop, sound } from "../support/watching.ts";

Deno.test("a suite runs again when a file that no Cabal file lists may have changed", async () => {
  const files = [
    "golden/.answer",
    "golden/Fixture.hs",
    "../outside/a",
    "../linked/a",
    "../named/a",
  ];
  using box = new Sandbox({
    "a.cabal": cabalFile("a", {
      "test-suite spec": { type: "exitcode-stdio-1.0", "main-is": "Spec.hs" },
    }),
    "Spec.hs": `
      import System.Environment
      main = do
        named <- getEnv "FIXTURES"
        let paths = ["golden/.answer", "golden/Fixture.hs", "../outside/a", "link/a", named ++ "/a"]
        mapM readFile paths >>= putStrLn . ("read " ++) . concat
    `,
    ...Object.fromEntries(files.map((name) => [name, "0"])),
  });
  Deno.symlinkSync("../linked", box.path("link"));
  const words = "test --fast --file-watch --no-warm-check --errors-file errors.txt";
  await using loop = new Loop(box, words, { env: { FIXTURES: box.path("../named") } });
  assert.match(await loop.succeeds(), /passed/);
  const comment = () => box.write({ "Spec.hs": `${box.read("Spec.hs")}-- more\n` });
  comment();
  assert.match(await loop.succeeds(), /already passed/);
  for (const [index, name] of files.entries()) {
    box.write({ [name]: "1" });
    await loop.reaches(`read ${"1".repeat(index + 1).padEnd(5, "0")}`);
  }
});

const MOMENTS = {
  "is written anew": ["mv src/Deep/B.hs ../B; cp ../B ../C", "cp ../C src/Deep/B.hs"],
  "is renamed": ["mv src/Deep/B.hs ../B", "mv ../B src/Deep/B.hs"],
  "goes with its folder": ["sleep 1; mv src/Deep ../Deep", "mv ../Deep src/Deep"],
};

for (const [how, [leave, comeBack]] of Object.entries(MOMENTS)) {
  Deno.test(`a failed round is repeated when a file that a tool missed ${how}`, async () => {
    using box = new Sandbox({
      "a.cabal": libraryFile("a", "A Deep.B"),
      "src/Deep/B.hs": sound("Deep.B"),
    });
    box.write({
      "src/A.hs": `{-# OPTIONS_GHC -F -pgmF ${box.path("../pp")} #-}\n${sound("A")}`,
      "../pp": `
        #!/bin/sh
        cp "$2" "$3"
        mkdir ../once 2>/dev/null || exit 0
        ${leave}; cat src/Deep/B.hs; code=$?; ${comeBack}; exit $code
      `,
    });
    await using loop = new Loop(box, "build --fast --file-watch --no-warm-check");
    await loop.reaches("Success!");
    assert.ok(box.exists("../once"));
  });
}

Deno.test("GHCi's answers stay in step after it is interrupted", async () => {
  using box = new Sandbox({ "A.hs": sound("A") });
  const script = "echo $$ > id; exec ghc --interactive -ignore-dot-ghci -fforce-recomp";
  const invocation = { program: "sh", arguments: ["-c", script], directory: box.project };
  const ghci = new Ghci(invocation, box.path("scratch"));
  try {
    assert.match(await ghci.run([":load A.hs"]), /Ok, one module/);
    Deno.kill(Number(box.read("id")), "SIGINT");
    // The signal may land in this call, which then has no answer.
    await ghci.run([":! sleep 0.2"]);
    box.write({ "A.hs": broken("A", "first") });
    assert.match(await ghci.run([":load A.hs"]), /first/);
    box.write({ "A.hs": sound("A") });
    assert.doesNotMatch(await ghci.run([":load A.hs"]), /error/);
  } finally {
    await ghci.close();
  }
});

Deno.test("only on Linux does the probe of file events rely on an event for the folder itself", () => {
  assert.equal(probeFor("linux").touches, "folder");
  assert.equal(probeFor("darwin").touches, "file");
  assert.ok(probeFor("darwin").waits > probeFor("linux").waits);
  assert.equal(probeFor("windows"), undefined);
});
