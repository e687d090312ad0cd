/** Which components get a GHC after an interface has changed, and that none which needs one is missed. */

import assert from "node:assert/strict";
import { cabalFile, modulesOf, prints, projectFile, stepsOf } from "../support/packages.ts";
import { Sandbox } from "../support/sandbox.ts";

const EXTENSIONS = "FlexibleInstances, TypeFamilies";

/** `app` needs `middle`, which needs `core`. So `app` cannot import a module of `core`. */
function project(core, middle, app, fields = {}) {
  const listed = (modules) => Object.keys(modules).filter((name) => name !== "Main").join(", ");
  const files = (folder, modules) =>
    Object.entries(modules).map(([name, text]) => [`${folder}/${name}.hs`, `${text}\n`]);
  const common = { "default-extensions": EXTENSIONS };
  return new Sandbox({
    "stack.yaml": projectFile(["core", "middle", "app"]),
    "core/core.cabal": cabalFile("core", {
      library: { ...common, "exposed-modules": listed(core) },
    }),
    "middle/middle.cabal": cabalFile("middle", {
      library: { ...common, "exposed-modules": listed(middle), "build-depends": "core", ...fields },
    }),
    "app/app.cabal": cabalFile("app", {
      "executable app": {
        ...common,
        "main-is": "Main.hs",
        "other-modules": listed(app),
        "build-depends": "middle",
      },
    }),
    ...Object.fromEntries([
      ...files("core", core),
      ...files("middle", middle),
      ...files("app", app),
    ]),
  });
}

const append = (box, file, text) => box.write({ [file]: `${box.read(file)}${text}\n` });
const compiled = (result) =>
  stepsOf(result).filter((step) => step.endsWith("compile")).map((step) => step.split(":")[0]);

const DEEP = "module Deep where\ndeep :: Int\ndeep = 1";
const MID = "module Mid where\nimport Deep\nmid :: Int\nmid = deep + 10";
const MAIN = "import Mid\nmain = print mid";

Deno.test("GHC starts only for a component that uses the changed interface", async () => {
  using box = project(
    { Deep: DEEP, Apart: "module Apart where" },
    { Mid: MID, Idle: "module Idle where" },
    { Main: MAIN },
  );
  await prints(box, "11", "--fast");
  box.edit("core/Deep.hs", "= 1", "= 2");
  assert.deepEqual(compiled(await prints(box, "12", "--fast")), ["core"]);
  append(box, "core/Apart.hs", "apart = ()");
  assert.deepEqual(compiled(await prints(box, "12", "--fast")), ["core"]);

  append(box, "core/Deep.hs", "other = ()");
  const exported = await box.succeeds("build --fast --explain");
  assert.deepEqual(compiled(exported), ["core", "middle"]);
  assert.deepEqual(modulesOf(exported), ["Deep", "Mid"]);
  assert.match(exported.stderr, /middle:lib: compile, because the interface of `Deep` in `core` c/);

  // What was made against the earlier `Deep` fits again, whatever has become of `Apart`.
  append(box, "core/Apart.hs", "more = ()");
  await box.succeeds("build --fast");
  box.edit("core/Deep.hs", "other = ()\n", "");
  assert.ok(!compiled(await prints(box, "12", "--fast")).includes("middle"));
});

Deno.test("a dry run follows a change through the modules of a library", async () => {
  using box = project(
    { Deep: DEEP, Front: "module Front (module Deep) where\nimport Deep" },
    { Mid: "module Mid where\nimport Front ()" },
    { Main: "main = print 1" },
  );
  await box.succeeds("build --fast");
  append(box, "core/Deep.hs", "other = ()");
  const { stdout } = await box.succeeds("build --fast --dry-run --json");
  const planned = stdout.trim().split("\n").map((line) => JSON.parse(line))
    .filter(({ event, action }) => event === "action-planned" && action === "compile");
  assert.deepEqual(planned.map(({ subject }) => subject), ["core:lib", "middle:lib"]);
});

Deno.test("instances reach a component that uses no name of their module", async () => {
  using box = project({
    Class: "module Class where\nclass C a where { c :: a -> String }\ntype family F a\n" +
      'instance {-# OVERLAPPABLE #-} C a where { c _ = "any" }',
    Deep: "module Deep where\nimport Class\ndata T = T",
  }, {
    Mid: "module Mid (module Class) where\nimport Class\nimport Deep ()",
  }, {
    Main: "import Mid\ndata U\ntype instance F [U] = Int\nmain = putStrLn (c True)",
  });
  await prints(box, "any", "--fast");
  append(box, "core/Deep.hs", 'instance C Bool where { c _ = "orphan" }');
  await prints(box, "orphan", "--fast");
  box.edit("core/Deep.hs", "C Bool", "C Char");
  await prints(box, "any", "--fast");
  append(box, "core/Deep.hs", "type instance F [a] = T");
  assert.match((await box.fails("build --fast")).stderr, /Conflicting family instance/);
});

Deno.test("unfoldings and rules reach a component through another package", async () => {
  using box = project({
    Deep: `${DEEP}\n{-# NOINLINE same #-}\nsame :: Int -> Int\nsame x = x`,
    Rules: "module Rules where\nimport Deep",
  }, {
    Mid: "module Mid (mid, same) where\nimport Deep\nimport Rules ()\n" +
      "{-# INLINE mid #-}\nmid :: Int -> Int\nmid x = x + deep",
  }, { Main: "import Mid\nmain = print (mid 10, same 0)" });
  await prints(box, "(11,0)");
  box.edit("core/Deep.hs", "= 1", "= 2");
  await prints(box, "(12,0)");
  append(box, "core/Rules.hs", '{-# RULES "same" forall x. same x = 7 #-}');
  await prints(box, "(12,7)");
});

Deno.test("exports, types and warnings reach a component through re-exports", async () => {
  using box = project({
    Deep: `${DEEP}\ntype Number = Int`,
    Passed: "module Passed where\npassed = 1",
  }, {
    Mid: "module Mid (module Deep) where\nimport Deep",
  }, {
    Main: "import Mid\nimport Renamed\nown = 1\nmain = print (deep, own, passed, 1 :: Number)",
  }, { "reexported-modules": "Passed as Renamed" });
  await prints(box, "(1,1,1,1)", "--fast");
  box.edit("core/Deep.hs", "Number = Int", "Number = Double");
  await prints(box, "(1,1,1,1.0)", "--fast");
  box.edit("core/Passed.hs", "= 1", "= True");
  await prints(box, "(1,1,True,1.0)", "--fast");
  append(box, "core/Deep.hs", '{-# DEPRECATED deep "too deep" #-}');
  assert.match((await box.succeeds("build --fast")).stderr, /Main\.hs[^]*too deep/);
  append(box, "core/Deep.hs", "own = ()");
  assert.match((await box.fails("build --fast")).stderr, /Ambiguous occurrence/);
});

Deno.test("what only a boot file uses is followed too", async () => {
  using box = project({ Deep: "module Deep where\ntype Number = Int" }, {
    Mid: "module Mid where\nimport Loop ()\nmid :: Int\nmid = 1",
    Loop: "module Loop where\nimport {-# SOURCE #-} Mid ()",
  }, { Main: MAIN });
  box.write({ "middle/Mid.hs-boot": "module Mid where\nimport Deep\nmid :: Number\n" });
  await prints(box, "1", "--fast");
  box.edit("core/Deep.hs", "Int", "Bool");
  assert.match((await box.fails("build --fast")).stderr, /conflicting definitions/);
});
