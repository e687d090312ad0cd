import assert from "node:assert/strict";
import { cabalFile, modulesOf, prints, projectFile } from "../support/packages.ts";
import { ghcVersion, Sandbox } from "../support/sandbox.ts";

/** Before 9.4, GHC itself compiles a splice again after any change below it. */
const saysWhatItRan = !/^9\.[02]\./.test(ghcVersion);
const TH = "import Language.Haskell.TH\nimport Language.Haskell.TH.Syntax";
const constant = (module, name, value, imports = "") =>
  `module ${module} where\n${imports}\n${name} :: Int\n${name} = ${value}\n`;

function project(core, app, fields = {}) {
  const listed = (modules) => Object.keys(modules).filter((name) => name !== "Main").join(", ");
  const files = (folder, modules) =>
    Object.entries(modules).map(([name, text]) => [`${folder}/${name}.hs`, text]);
  return new Sandbox({
    "stack.yaml": projectFile(["core", "app"]),
    "core/core.cabal": cabalFile("core", { library: { "exposed-modules": listed(core) } }),
    "app/app.cabal": cabalFile("app", {
      "executable app": {
        "main-is": "Main.hs",
        "other-modules": listed(app),
        "build-depends": "core, template-haskell",
        "default-extensions": "TemplateHaskell, QuasiQuotes",
        ...fields,
      },
    }),
    ...Object.fromEntries([...files("core", core), ...files("app", app)]),
  });
}

Deno.test("only a module with a splice follows code, and only the code that it imports", async () => {
  using box = project({
    Deep: constant("Deep", "deep", 1),
    Used: constant("Used", "used", "deep", "import Deep"),
    Apart: constant("Apart", "apart", 1),
  }, {
    Near: constant("Near", "near", 1),
    Plain: constant(
      "Plain",
      "plain",
      "id $ used + apart",
      "import Used\nimport Apart\nimport Near",
    ),
    Spliced: constant("Spliced", "spliced", "$(lift used)", `${TH}\nimport Used`),
    Naked: `module Naked where\nimport Used\n[d| naked = used :: Int |] <* pure ()\n`,
    Typed: constant("Typed", "typed", "$$(liftTyped near)", `${TH}\nimport Near`),
    Idle: constant("Idle", "idle", "$([| 0 |])", "import Used\nimport Near"),
    Main: "import Plain\nimport Spliced\nimport Typed\nmain = print [plain, spliced, typed]\n",
  });
  const compiles = async (file, to, printed) => {
    box.edit(file, "= 1", `= ${to}`);
    return modulesOf(await prints(box, printed, "--fast"));
  };
  await prints(box, "[2,1,1]", "--fast");
  assert.deepEqual(await compiles("core/Apart.hs", 2, "[3,1,1]"), ["Apart"]);
  const idle = saysWhatItRan ? [] : ["Idle"];
  assert.deepEqual(
    await compiles("core/Deep.hs", 5, "[7,5,1]"),
    ["Deep", ...idle, ...saysWhatItRan ? [] : ["Naked"], "Spliced"],
  );
  assert.deepEqual(await compiles("app/Near.hs", 9, "[7,5,9]"), [...idle, "Near", "Typed"]);
});

Deno.test("a splice that is not written in the module's own file follows code too", async () => {
  const imports = `${TH}\nimport Core`;
  using box = project({ Core: constant("Core", "core", 1) }, {
    Included: `{-# LANGUAGE CPP #-}\nmodule Included where\n${imports}\n#include "included.h"\n`,
    Defined: `{-# LANGUAGE CPP #-}\n${constant("Defined", "given", "VALUE", imports)}`,
    Filtered: `{-# OPTIONS_GHC -F -pgmF ./filter #-}\n${
      constant("Filtered", "filtered", "X", imports)
    }`,
    Quoter: `module Quoter where\n${imports}\nimport Language.Haskell.TH.Quote\n` +
      "q = QuasiQuoter (const (lift core)) undefined undefined undefined\n",
    Main: "import Included\nimport Defined\nimport Filtered\nimport Quoter\n" +
      "main = print [included, given, filtered, [q||]]\n",
  }, { "cpp-options": '"-DVALUE=$(lift core)"' });
  box.write({
    "app/included.h": "included = $(lift core) :: Int\n",
    "app/filter": `#!/bin/sh\nsed 's/= X/= $(lift core)/' "$2" >"$3"\n`,
  });
  await prints(box, "[1,1,1,1]", "--fast");
  box.edit("core/Core.hs", "= 1", "= 2");
  await prints(box, "[2,2,2,2]", "--fast");
});

Deno.test("a splice follows declarations that it looks up by a string", async () => {
  const count = (type) =>
    `$(do { TyConI (DataD _ _ _ _ cs _) <- reify (mkName "${type}"); lift (length cs) })`;
  using box = project({ Far: "module Far where\ndata Far = F1\n" }, {
    Near: "module Near where\ndata Near = N1\n",
    Size: constant("Size", "size", 1),
    Made: `module Made where\n${TH}\nimport Size\n` +
      `pure [DataD [] (mkName "Made") [] Nothing [NormalC (mkName ('M' : show n)) [] | n <- [1 .. size]] []]\n`,
    Main: `${TH}\nimport Far\nimport Near\nimport Made\n` +
      `main = print [${["Far", "Near", "Made"].map(count).join(", ")} :: Int]\n`,
  });
  await prints(box, "[1,1,1]", "--fast");
  box.edit("core/Far.hs", "F1", "F1 | F2");
  await prints(box, "[2,1,1]", "--fast");
  box.edit("app/Near.hs", "N1", "N1 | N2");
  await prints(box, "[2,2,1]", "--fast");
  box.edit("app/Size.hs", "= 1", "= 3");
  await prints(box, "[2,2,3]", "--fast");
});

Deno.test("a literal in a splice need not be a possible path", async () => {
  const literals = ["漢字".repeat(50), "loop/file.txt", "Main.hs/file.txt"];
  const sum = literals.map((text) => `$(lift (length "${text}"))`).join(" + ");
  using box = project({ Core: "module Core where\n" }, {
    Main: `${TH}\nmain = print (${sum} :: Int)\n`,
  });
  Deno.symlinkSync("loop", box.path("app/loop"));
  await prints(box, "129", "--fast");
});
