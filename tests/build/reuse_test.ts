import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { copy, layered, printsIn, value } from "../support/checkouts.ts";
import { Hackage, library } from "../support/hackage.ts";
import { cabalFile, modulesOf, prints, stepsOf } from "../support/packages.ts";
import { Sandbox } from "../support/sandbox.ts";

function filesBelow(folder) {
  return readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile()).map(({ parentPath, name }) => join(parentPath, name));
}

const products = (box) => filesBelow(box.stackRoot).filter((path) => path.includes("/products-"));

Deno.test("an undone edit, a clean, and a copied or moved project run no tool", async () => {
  using box = new Sandbox(layered);
  await prints(box, "1111", "--fast");
  box.edit("low/A.hs", "Int\na = 1", "Integer\na = 2");
  box.edit("low/include/low.h", "1", "3");
  await prints(box, "3312", "--fast");
  box.write(layered);
  assert.deepEqual(stepsOf(await prints(box, "1111", "--fast")), []);

  box.edit("low/B.hs", "10", "'x'");
  await box.fails("build --fast");
  box.write(layered);
  assert.deepEqual(stepsOf(await prints(box, "1111", "--fast")), []);

  await box.succeeds("clean --full");
  assert.deepEqual(stepsOf(await prints(box, "1111", "--fast")), []);

  copy(box, "../worktree");
  copy(box, "../deeper/copy", true);
  Deno.renameSync(box.project, box.path("../moved"));
  Deno.mkdirSync(box.project);
  for (const cwd of ["../worktree", "../deeper/copy", "../moved"]) {
    assert.deepEqual(stepsOf(await printsIn(box, cwd, "1111")), [], cwd);
  }
  // What was restored is a sound base for the next edit.
  box.edit("../worktree/low/A.hs", "a = 1", "a = 5");
  assert.deepEqual(modulesOf(await printsIn(box, "../worktree", "1115")), ["A"]);
  box.edit("../worktree/low/include/low.h", "1", "2");
  assert.deepEqual(modulesOf(await printsIn(box, "../worktree", "2215")), ["C"]);
});

Deno.test("a branch compiles the modules that it changed, and what their interfaces affect", async () => {
  using box = new Sandbox(layered);
  await prints(box, "1111", "--fast");
  copy(box, "../body");
  copy(box, "../type");
  copy(box, "../merged");
  box.edit("../body/low/C.hs", "100", "200");
  assert.deepEqual(modulesOf(await printsIn(box, "../body", "1211")), ["C"]);
  box.edit("../type/low/A.hs", "Int\na = 1", "Integer\na = 2");
  const compiled = modulesOf(await printsIn(box, "../type", "1112"));
  assert.deepEqual(compiled.filter((name) => name !== "Main"), ["A", "B"]);

  box.edit("../merged/low/C.hs", "100", "200");
  box.edit("../merged/low/A.hs", "Int\na = 1", "Integer\na = 2");
  assert.deepEqual(modulesOf(await printsIn(box, "../merged", "1212")), []);
});

Deno.test("--force-dirty and --no-reuse really compile", async () => {
  using box = new Sandbox(layered);
  const all = modulesOf(await prints(box, "1111", "--fast"));
  assert.deepEqual(all, ["A", "B", "C", "D", "Main"]);
  assert.deepEqual(modulesOf(await box.succeeds("build --fast --force-dirty")), all);
  await box.succeeds("clean");
  assert.deepEqual(modulesOf(await box.succeeds("build --fast --no-reuse")), all);
  assert.deepEqual(modulesOf(await box.succeeds("build --fast --no-reuse")), []);
});

Deno.test("paths, messages and call stacks point into the checkout at hand", async () => {
  const splicing = "{-# LANGUAGE TemplateHaskell #-}\n";
  const th = ["Language.Haskell.TH", "Language.Haskell.TH.Syntax"];
  using box = new Sandbox({
    "p.cabal": cabalFile("p", {
      "data-files": "data.txt",
      "executable app": {
        "main-is": "Main.hs",
        "other-modules": "Paths_p, Here, Size, Pure, Warns",
        "build-depends": "template-haskell, directory",
      },
    }),
    "data.txt": "first",
    "Here.hs": splicing +
      value("Here", "here = $(runIO getCurrentDirectory >>= lift)", [...th, "System.Directory"]),
    "Size.hs": splicing + value(
      "Size",
      "size = $(runIO getCurrentDirectory >>= lift . length) :: Int",
      [...th, "System.Directory"],
    ),
    "Pure.hs": splicing + value("Pure", "two = $(lift (2 :: Int)) :: Int", th),
    "Warns.hs": "{-# OPTIONS_GHC -Wall #-}\n" + value("Warns", 'stop = error "stop"'),
    "Main.hs": value(
      "Main",
      `main = do
        putStrLn here >> print (size + two)
        getDataFileName "data.txt" >>= readFile >>= putStrLn
        stop`,
      ["Paths_p", "Here", "Size", "Pure", "Warns"],
    ),
  });
  const run = async (cwd, data) => {
    const result = await box.fails("run --fast", { cwd });
    const root = box.path(cwd);
    assert.deepEqual(result.stdout.trim().split("\n"), [root, `${root.length + 2}`, data]);
    assert.match(result.stderr, /^Warns.hs:3:1: warning/m);
    assert.match(result.stderr, /called at (\.\/)?Warns.hs:3:8/);
    return result;
  };
  await run(".", "first");
  copy(box, "../elsewhere");
  box.write({ "data.txt": "changed" });
  const second = await run("../elsewhere", "first");
  assert.ok(!second.stderr.includes(box.project), second.stderr);
  assert.deepEqual(modulesOf(second), ["Here", "Paths_p", "Size"]);
});

Deno.test("debugging information is reused only at the path that it names", async () => {
  using box = new Sandbox({
    "p.cabal": cabalFile("p", { "executable app": { "main-is": "Main.hs", "ghc-options": "-g" } }),
    "Main.hs": "main = print 1\n",
  });
  await prints(box, "1", "--fast");
  copy(box, "../elsewhere");
  assert.deepEqual(modulesOf(await printsIn(box, "../elsewhere", "1")), ["Main"]);
  await box.succeeds("clean");
  assert.deepEqual(stepsOf(await prints(box, "1", "--fast")), []);
});

Deno.test("no write reaches a stored product, and a damaged one is made again", async () => {
  using box = new Sandbox(layered);
  await prints(box, "1111", "--fast");
  const spoil = (path) => Deno.writeFileSync(path, Deno.readFileSync(path).reverse());
  for (let round = 0; round < 2; round++) {
    filesBelow(box.path(".stack-work")).filter((path) => /\.(o|hi|a)$/.test(path)).forEach(spoil);
    await box.succeeds("clean");
    assert.deepEqual(stepsOf(await prints(box, "1111", "--fast")), []);
  }
  for (const kind of ["/blobs/", "/results/"]) {
    products(box).filter((path) => path.includes(kind)).forEach(spoil);
    await box.succeeds("clean");
    assert.equal(modulesOf(await prints(box, "1111", "--fast")).length, 5);
    await box.succeeds("clean");
    assert.deepEqual(stepsOf(await prints(box, "1111", "--fast")), []);
  }
});

Deno.test("the store keeps to its size by dropping what was used longest ago", async () => {
  const megabyte = 2 ** 20;
  using box = new Sandbox({
    "p.cabal": cabalFile("p", { library: { "c-sources": "big.c" } }),
  });
  // Each build makes an object and an archive of nearly a megabyte.
  const build = async (number) => {
    box.write({ "big.c": `char big[${0.9 * megabyte | 0}] = {${number}};\n` });
    return stepsOf(await box.succeeds("build --fast --reuse-size 5"));
  };
  for (const number of [1, 2, 1, 3]) await build(number);
  const bytes = products(box).reduce((sum, path) => sum + Deno.statSync(path).size, 0);
  assert.ok(bytes > 3 * megabyte && bytes <= 5 * megabyte, `${bytes} bytes`);
  assert.deepEqual(await build(1), []);
  assert.notDeepEqual(await build(2), []);
  assert.match((await box.succeeds("gc --dry-run")).stdout, /Build products/);
});

Deno.test("what may have read a variable is compiled again after a clean, and no other splice", async () => {
  const th = ["Language.Haskell.TH.Syntax", "System.Environment"];
  const offering = (name, body) => ({
    ...library(name.toLowerCase(), { "build-depends": "template-haskell" }),
    [`${name}.hs`]: value(name, `text :: Q Exp\ntext = ${body}`, th),
  });
  const splicing = (name, body, imports) =>
    "{-# LANGUAGE TemplateHaskell #-}\n" + value(`${name} (it)`, `it = $(${body})`, imports);
  await using hackage = new Hackage();
  const [pure, reads] = [["Pure", 'lift "-"'], ["Reads", 'runIO (getEnv "WORD") >>= lift']];
  hackage.snapshot("lts-1.0", hackage.publish(offering(...pure), offering(...reads)));
  const names = ["ByPure", "ByReads", "ByLift", "ByFilter"];
  using box = new Sandbox({
    ...hackage.configuration(),
    "stack.yaml": "snapshot: lts-1.0\n",
    "p.cabal": cabalFile("p", {
      "executable app": {
        "main-is": "Main.hs",
        "other-modules": names.join(", "),
        "build-depends": "template-haskell, pure, reads",
      },
    }),
    "ByPure.hs": splicing("ByPure", "text", ["Pure"]),
    "ByReads.hs": splicing("ByReads", "text", ["Reads"]),
    "ByLift.hs": splicing("ByLift", 'liftIO (getEnv "WORD") >>= lift', [
      ...th,
      "Control.Monad.IO.Class",
    ]),
    "ByFilter.hs": "{-# OPTIONS_GHC -F -pgmF ./filter #-}\n" + value("ByFilter", 'it = "?"'),
    "filter": '#!/bin/sh\nsed "s/?/$WORD/" "$2" >"$3"\n',
    "Main.hs": value("Main", `main = putStrLn (${names.join(".it ++ ")}.it)`, names),
  });
  const run = async (word, cwd = ".") => {
    const result = await box.succeeds("run", { cwd, env: { WORD: word } });
    assert.equal(result.stdout, `-${word.repeat(3)}\n`);
    return modulesOf(result).filter((name) => name !== "Main");
  };
  await run("a");
  await box.succeeds("clean");
  assert.deepEqual(await run("b"), ["ByFilter", "ByLift", "ByReads"]);
  copy(box, "../elsewhere");
  assert.deepEqual(await run("c", "../elsewhere"), ["ByFilter", "ByLift", "ByReads"]);
  box.edit("p.cabal", "name: p", "name:  p");
  assert.deepEqual(await run("b"), []);
});

Deno.test("a Paths_ module has the checkout's path only if something may ask for it", async () => {
  using box = new Sandbox({
    "package.yaml": `
      name: p
      version: 1.2
      dependencies: base
      data-files: data.txt
      library: { source-dirs: src }
      executable: { main: Main.hs, dependencies: p }
    `,
    "data.txt": "first",
    "src/A.hs": value("A", "a = pure (showVersion version)", ["Data.Version", "Paths_p (version)"])
      .replace("a =", "a :: IO String\na ="),
    "Main.hs": value("Main", "main = a >>= putStrLn", ["A"]),
  });
  await prints(box, "1.2", "--fast");
  copy(box, "../elsewhere");
  assert.deepEqual(stepsOf(await printsIn(box, "../elsewhere", "1.2")), []);
  const input = "Paths_p.getDataDir >>= putStrLn\n";
  assert.ok((await box.succeeds("ghci p:lib", { input })).stdout.includes(box.project));

  box.write({
    "../elsewhere/data.txt": "second",
    "../elsewhere/src/A.hs": value("A", 'a = P.getDataFileName "data.txt" >>= readFile', [
      "qualified Paths_p as P",
    ]),
  });
  await printsIn(box, "../elsewhere", "second");
  const program = (await box.succeeds("exec which p", { cwd: "../elsewhere" })).stdout.trim();
  assert.equal((await box.run([program], { cwd: ".." })).stdout, "second\n");
});
