import assert from "node:assert/strict";
import { decodeInterface } from "../../src/haskell/ghc/interface_binary.ts";
import { hostPlatform } from "../../src/platform/platform.ts";
import { readInterface, showInterface } from "../../src/project/toolchain/interface.ts";
import { compilerLocale } from "../../src/project/toolchain/locale.ts";
import { Sandbox } from "../support/sandbox.ts";
import { spy, toolchainOf } from "./machine.ts";

const HEADER = "é 日本/x.h";

Deno.test("decoding an interface gives what ghc --show-iface does, in every way", async () => {
  using box = new Sandbox({ [HEADER]: "", 'dätä "1".txt': "" });
  const absolute = box.path('dätä "1".txt');
  box.write({
    "A.hs": `
      {-# LANGUAGE CPP, TemplateHaskell #-}
      module A where
      import Language.Haskell.TH.Syntax
      import {-# SOURCE #-} B
      import Ré
      import Instances ()
      #include "${HEADER}"
      a = $(addDependentFile ${JSON.stringify(absolute)} >> lift used) + b`,
    "B.hs-boot": "module B where\nb :: Int\n",
    "B.hs": "module B where\nimport A ()\nb :: Int\nb = 1\n",
    "Ré.hs": "module Ré (used) where\nimport Used\n",
    "Used.hs": "module Used where\nused = 1 :: Int\n",
    "Instances.hs": "module Instances where\n",
  });
  for (const way of ["-dynamic-too", "-prof -osuf p_o -hisuf p_hi"]) {
    const { code, stderr } = await box.run(["ghc", "-this-unit-id", "u-1", ...way.split(" "), "B"]);
    assert.equal(code, 0, stderr);
  }
  const toolchain = await toolchainOf(box);
  const withGhc = (ghc) => ({ ...toolchain, programs: { ...toolchain.programs, ghc } });
  box.write({ ascii: spy(box, `LC_ALL=C exec ${toolchain.programs.ghc} "$@"`) });
  for (const name of ["A.hi", "A.dyn_hi", "A.p_hi", "B.hi", "B.hi-boot"]) {
    const decoded = await readInterface(withGhc("/no/ghc"), box.path(name));
    assert.deepEqual(
      decoded,
      await showInterface(withGhc(box.path("ascii")), box.path(name)),
      name,
    );
    if (!name.startsWith("A")) continue;
    assert.deepEqual(decoded.homeImports, ["B", "Instances", "Ré", "Used"]);
    assert.ok(decoded.foreignImports.includes("Language.Haskell.TH.Syntax"), name);
    assert.ok(decoded.dependentFiles.includes(HEADER), name);
    assert.ok(decoded.dependentFiles.includes(absolute), name);
  }

  const bytes = Deno.readFileSync(box.path("A.hi"));
  const whole = decodeInterface(bytes);
  for (let length = 0; length < bytes.length; length += 7) {
    assert.deepEqual(decodeInterface(bytes.subarray(0, length)) ?? whole, whole);
  }

  // The version's digits follow the magic number and their count.
  box.write({ "Future.hi": bytes.with(6, "9".charCodeAt(0)), calls: null });
  box.write({
    future: spy(box, `exec ${toolchain.programs.ghc} --show-iface ${box.path("A.hi")}`),
  });
  assert.deepEqual(await readInterface(withGhc(box.path("future")), box.path("Future.hi")), whole);
  assert.match(box.read("calls"), /^--show-iface .*Future\.hi/);

  box.write({ "Torn.hi": bytes.subarray(0, 100) });
  await assert.rejects(readInterface(toolchain, box.path("Torn.hi")), /Cannot read the interface/);
});

Deno.test("paths with accents are known when the user's locale is ASCII", async () => {
  using box = new Sandbox({
    "é/x.h": "",
    "plain/x.h": "",
    "A.hs": `
      {-# LANGUAGE CPP, TemplateHaskell #-}
      module A where
      #include "x.h"
      import Language.Haskell.TH.Syntax
      import System.Environment
      runIO (getEnv "FILE") >>= addDependentFile >> pure []`,
    "ü.txt": "",
  });
  const filesWith = async (headers, variables) => {
    const env = { LANG: "C", FILE: "ü.txt", ...variables };
    // Even with `-fforce-recomp`, GHC can leave the old interface, and its old paths, in place.
    box.write({ "A.hi": null, "A.dyn_hi": null });
    const { code, stderr } = await box.run(["ghc", `-I${headers}`, "A"], { env });
    assert.equal(code, 0, stderr);
    return decodeInterface(Deno.readFileSync(box.path("A.hi"))).dependentFiles;
  };
  assert.ok((await filesWith("plain", {})).includes("ü.txt"));
  assert.ok((await filesWith("é", compilerLocale(hostPlatform))).includes("é/x.h"));
});
