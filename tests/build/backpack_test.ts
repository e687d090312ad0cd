import assert from "node:assert/strict";
import { cabalFile, editUnseen, modulesOf, prints, projectFile } from "../support/packages.ts";
import { Sandbox } from "../support/sandbox.ts";

const greeter = (folder) => ({
  [`${folder}/greeter.cabal`]: cabalFile("greeter", {
    library: { "signatures": "Name", "exposed-modules": "Greet" },
  }),
  [`${folder}/Name.hsig`]: "signature Name where\nname :: String\n",
  [`${folder}/Greet.hs`]: 'module Greet where\nimport Name\ngreeting = "hello " ++ name\n',
});

const names = {
  "names/names.cabal": cabalFile("names", { library: { "exposed-modules": "Ann, Bob" } }),
  "names/Ann.hs": 'module Ann where\nname = "ann"\n',
  "names/Bob.hs": 'module Bob where\nname = "bob"\n',
};

const app = (fields) => cabalFile("app", { "executable app": { "main-is": "Main.hs", ...fields } });

Deno.test("a library is filled in two ways from another package, and follows every edit", async () => {
  using box = new Sandbox({
    "stack.yaml": projectFile(["greeter", "names", "app"]),
    ...greeter("greeter"),
    ...names,
    "app/app.cabal": app({
      "build-depends": "greeter, names",
      "mixins": "greeter (Greet as A) requires (Name as Ann), " +
        "greeter (Greet as B) requires (Name as Bob)",
    }),
    "app/Main.hs": "import A\nimport B\nmain = putStrLn (unwords [A.greeting, B.greeting])\n",
  });
  await prints(box, "hello ann hello bob", "--fast");
  box.edit("app/Main.hs", "A.greeting, B", "B.greeting, A");
  assert.deepEqual(modulesOf(await prints(box, "hello bob hello ann", "--fast")), ["Main"]);
  editUnseen(box, "names/Ann.hs", "ann", "amy");
  await prints(box, "hello bob hello amy", "--fast");
  editUnseen(box, "greeter/Greet.hs", "hello", "howdy");
  await prints(box, "howdy bob howdy amy", "--fast");
  box.edit("greeter/Name.hsig", "name ::", "age :: Int\nname ::");
  assert.match((await box.fails("build --fast")).stderr, /age.* is exported by the hsig file/);
});

Deno.test("a hole is inherited from a stored package, and filled by the user's own sublibrary", async () => {
  using box = new Sandbox({
    "stack.yaml": projectFile(["loud", "app"], "extra-deps: [./greeter.tar.gz]"),
    ...greeter("greeter"),
    "loud/loud.cabal": cabalFile("loud", {
      library: { "exposed-modules": "Loud", "build-depends": "greeter" },
    }),
    "loud/Loud.hs": 'module Loud where\nimport Greet\nloud = greeting ++ "!"\n',
    "app/app.cabal": cabalFile("app", {
      "library own": { "exposed-modules": "Name", "hs-source-dirs": "own" },
      "library": {
        "exposed-modules": "App",
        "build-depends": "loud, own",
        "hs-source-dirs": "src",
      },
      "executable app": { "main-is": "Main.hs", "build-depends": "app" },
    }),
    "app/own/Name.hs": 'module Name where\nname = "ann"\n',
    "app/src/App.hs": "module App (loud) where\nimport Loud\n",
    "app/Main.hs": "import App\nmain = putStrLn loud\n",
  });
  await box.run(["tar", "czf", "greeter.tar.gz", "greeter"]);
  await prints(box, "hello ann!", "--fast");
  editUnseen(box, "app/own/Name.hs", "ann", "amy");
  await box.succeeds("build --fast --haddock");
  assert.equal((await box.succeeds("exec app")).stdout, "hello amy!\n");
  assert.equal((await box.succeeds("exec -- ghc -e App.loud")).stdout, '"hello amy!"\n');
});

Deno.test("instances among dependencies are stored, and one may be filled from GHC's libraries", async () => {
  using box = new Sandbox({
    "stack.yaml": projectFile(["app"], "extra-deps: [./parts.tar.gz, ./whole.tar.gz]"),
    "parts/parts.cabal": cabalFile("parts", {
      "library open": { "visibility": "public", "signatures": "Case", "exposed-modules": "Shout" },
      "library": {},
    }),
    "parts/Case.hsig": "signature Case where\ntoUpper :: Char -> Char\n",
    "parts/Shout.hs": "module Shout where\nimport Case\nshout = map toUpper\n",
    "whole/whole.cabal": cabalFile("whole", {
      library: {
        "build-depends": "parts:open",
        "mixins": "base, base (Data.Char as Case)",
        "reexported-modules": "Shout",
      },
    }),
    "app/app.cabal": app({ "build-depends": "whole" }),
    "app/Main.hs": 'import Shout\nmain = putStrLn (shout "hi")\n',
  });
  for (const name of ["parts", "whole"]) await box.run(["tar", "czf", `${name}.tar.gz`, name]);
  await prints(box, "HI", "--fast");
  await box.succeeds("clean --full");
  assert.deepEqual(modulesOf(await prints(box, "HI", "--fast", "--no-reuse")), ["Main"]);
});

Deno.test("signatures that cannot be filled are refused before anything is compiled", async () => {
  using box = new Sandbox({
    "stack.yaml": projectFile(["greeter", "names", "app"]),
    ...greeter("greeter"),
    ...names,
    "app/Main.hs": "main = pure ()\n",
  });
  const refusals = [
    [{}, /no dependency fills the signature `Name`[^]*Depend on a library/],
    [{ "other-modules": "Name" }, /cannot fill a signature with its own module/],
    [{ mixins: "names (Ann as Name, Bob as Name)" }, /`names:lib:Ann` and `names:lib:Bob`/],
    [{ mixins: "greeter requires (Nome as Ann)" }, /`greeter` has no signature `Nome`/],
    [{ mixins: "greeter (Greet as Name)" }, /needs that signature itself/],
  ];
  for (const [fields, expected] of refusals) {
    box.write({ "app/app.cabal": app({ "build-depends": "greeter, names", ...fields }) });
    const result = await box.fails("build");
    assert.match(result.stderr, expected);
    assert.match(result.stderr, /app\.cabal:\d+/);
    assert.deepEqual(modulesOf(result), []);
  }
  box.edit("greeter/greeter.cabal", "signatures", "other-modules");
  assert.match(
    (await box.fails("build greeter")).stderr,
    /`Name` is listed as a module[^]*`signatures`/,
  );
});
