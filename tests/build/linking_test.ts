import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { readLinkOptions } from "../../src/driver/executor/link/options.ts";
import { walk } from "../../src/platform/files/files.ts";
import { Inputs } from "../../src/platform/files/inputs.ts";
import { cabalFile, prints, stepsOf } from "../support/packages.ts";
import { Sandbox } from "../support/sandbox.ts";
import { Loop } from "../support/watching.ts";

const main = (number) => `import Low\nmain = print (low + ${number})\n`;

function project(program = {}, files = {}) {
  const box = new Sandbox({
    "a.cabal": cabalFile("a", {
      "library": { "exposed-modules": "Low", "hs-source-dirs": "src" },
      "executable app": { "main-is": "Main.hs", "build-depends": "a", ...program },
    }),
    "src/Low.hs": "module Low where\nlow :: Int\nlow = 0\n",
    "Main.hs": main(1),
    ...files,
  });
  box.variables.PATH = `${box.path("../bin")}:${box.variables.PATH}`;
  return box;
}

/** Who was asked to make the program, in order: `ghc`, the C `driver` or the `linker`. */
function linksOf({ stderr }) {
  return stderr.split("\n").flatMap((line) =>
    /\.rsp'?$/.test(line)
      ? ["driver"]
      : !/ -o \S+\/app /.test(line)
      ? []
      : [/-hide-all-packages/.test(line) ? "ghc" : "linker"]
  );
}

/** Edits the program, and tells who linked it. */
async function edit(box, number, ...options) {
  box.write({ "Main.hs": main(number) });
  return linksOf(await prints(box, `${number}`, "--fast", "--verbose", "--no-reuse", ...options));
}

const stateFiles = (box, pattern) =>
  walk(box.path(".stack-work")).filter((it) => pattern.test(it)).map((it) => `.stack-work/${it}`);
const program = (box) => Deno.readFileSync(box.path(stateFiles(box, /app.*\/bin\/app$/)[0]));
const holds = (box, text) => new TextDecoder("latin1").decode(program(box)).includes(text);

for (
  const [way, fields, options] of [
    ["static", { "ghc-options": "-Wall -w -threaded -rtsopts -with-rtsopts=-A2m" }, []],
    ["dynamic", { "ghc-options": "-dynamic" }, ["--linker=ghc"]],
    ["profiled", {}, ["--profile"]],
  ]
) {
  Deno.test(`the linker alone makes the very ${way} program that GHC makes`, async () => {
    using box = project(fields);
    assert.equal((await edit(box, 1, ...options))[0], "ghc");
    const byGhc = program(box);
    assert.deepEqual(await edit(box, 2, ...options), ["linker"]);
    // The library's archive is read anew.
    box.edit("src/Low.hs", "= 0", "= 5");
    await prints(box, "7", "--fast", ...options);
    box.edit("src/Low.hs", "= 5", "= 0");
    assert.deepEqual(await edit(box, 1, ...options), ["linker"]);
    assert.ok(Buffer.from(program(box)).equals(byGhc));
  });
}

Deno.test("a link is learnt again when what shaped it changes, or its files are damaged", async () => {
  using box = project();
  await edit(box, 1);
  let number = 1;
  const relearns = async () => {
    assert.equal((await edit(box, ++number))[0], "ghc");
    assert.deepEqual(await edit(box, ++number), ["linker"]);
  };

  // Only the library's package database tells the program's link of this.
  box.edit("a.cabal", "  exposed-modules", "  ld-options: -Wl,-rpath,/of-low\n  exposed-modules");
  await relearns();
  assert.ok(holds(box, "/of-low"));

  box.edit("a.cabal", "  main-is", "  ghc-options: -with-rtsopts=-A7m\n  main-is");
  await relearns();
  assert.ok(holds(box, "-A7m"));

  box.variables.COMPILER_PATH = box.path("../bin");
  await relearns();

  // An empty file is a valid input to a linker.
  const note = stateFiles(box, /\.learnt\/.*\.o$/).at(-1);
  box.write({ [note]: "" });
  await relearns();
  box.edit(stateFiles(box, /\.learnt\/.*\.json$/)[0], "--eh-frame-hdr", "--strip-all");
  await relearns();
});

Deno.test("errors and warnings of a link are GHC's, each time", async () => {
  using box = project();
  await edit(box, 1);
  box.write({ "Main.hs": 'foreign import ccall "no_such_function" main :: IO ()\n' });
  const { stderr } = await box.fails("build --fast");
  assert.match(stderr, /no_such_function[^]*failed in phase `Linker'/);
  await edit(box, 2);

  await edit(box, 3, "--linker=ghc");
  const dangerous = 'foreign import ccall "tmpnam" name :: IO ()\n';
  for (const number of [4, 5]) {
    box.write({ "Main.hs": `${main(number)} >> if low > 0 then name else pure ()\n${dangerous}` });
    const result = await prints(box, `${number}`, "--fast", "--linker=ghc");
    assert.match(result.stderr, /tmpnam. is dangerous/);
  }
});

Deno.test("a link for which GHC compiles a source is always GHC's", async () => {
  using box = project({ "ghc-options": "extra.c" }, { "extra.c": 'char *extra = "first";\n' });
  await edit(box, 1);
  assert.deepEqual(new Set(await edit(box, 2)), new Set(["ghc"]));
});

Deno.test("only options that are known to leave a link plain are understood", () => {
  const read = (text) => readLinkOptions(`-o app Main.dyn_o ${text}`.split(" "));
  assert.deepEqual(read("-package-db db -main-is A.b -O2 +RTS -s -RTS -optl -s libx.a"), {
    output: "app",
    databases: ["db"],
  });
  const others = "x.c,@x.o,-pgml cc,-pgmc=cc,-staticlib,-o b,-v3,-package-env e,-package-db=db," +
    "-user-package-db,-tmpdir t,-keep-tmp-files,-unheard-of,-package";
  for (const text of others.split(",")) assert.equal(read(text), undefined, text);
});

const fakeLinker = (name, version) =>
  `#!/bin/sh
  case "$*" in *--version*) exec echo '${version} (compatible with GNU linkers)';; esac
  [ ! -e refuse ] && exec ld "$@" --defsym=linked_by_${name}=1
`;

Deno.test("`cairn.linker` chooses the linker, and GHC's own steps in when that fails", async () => {
  using box = project({}, {
    "../bin/ld.mold": fakeLinker("mold", "mold 2.0.0"),
    "../bin/ld.lld": fakeLinker("lld", "LLD 14.0.0"),
  });
  const linkers = () => ["mold", "lld"].filter((name) => holds(box, `linked_by_${name}`));
  await edit(box, 1);
  // A script is run as the C compiler would run it.
  assert.deepEqual(await edit(box, 2), ["driver"]);
  assert.deepEqual(linkers(), ["mold"]);
  await edit(box, 2, "--linker=lld");
  assert.deepEqual(linkers(), ["lld"]);
  await edit(box, 2, "--linker=ghc");
  assert.deepEqual(linkers(), []);

  await edit(box, 3);
  box.write({ "Main.hs": main(4), "refuse": "" });
  assert.doesNotMatch((await prints(box, "4", "--fast")).stderr, /error/);
  assert.deepEqual(linkers(), []);
});

Deno.test("without a fast linker, a slow link is remarked on once", async () => {
  using box = project();
  // All the machine's programs but the fast linkers, and with slow ones in place of the others.
  const tools = box.path("../bin");
  Deno.mkdirSync(tools);
  for (const name of ["ld", "ld.gold", "ld.bfd"]) {
    for (const each of [name, `${Deno.build.arch}-linux-gnu-${name}`]) {
      const real = new Inputs().which(each);
      const script = `#!/bin/sh\n[ -e slow ] && sleep 1\nexec ${real} "$@"\n`;
      if (real) box.write({ [`../bin/${each}`]: script });
    }
  }
  for (const folder of new Inputs().searchPath()) {
    for (const name of new Inputs().list(folder, /^(?!ld\.(mold|lld)$).*[^/]$/)) {
      if (!box.exists(`../bin/${name}`)) Deno.symlinkSync(`${folder}/${name}`, `${tools}/${name}`);
    }
  }
  box.variables.PATH = tools;
  box.variables.COMPILER_PATH = tools;
  const said = async (number, ...options) => {
    box.write({ "Main.hs": main(number) });
    return (await prints(box, `${number}`, "--fast", ...options)).stderr;
  };
  assert.match(await said(1, "--linker=mold"), /`ld.mold` is not on the PATH/);
  await said(2);
  box.write({ slow: "" });
  assert.match(await said(3), /The linker took [\d.]+ s for `a:exe:app`. Install mold or lld/);
  assert.doesNotMatch(await said(4), /mold/);
});

for (const linker of ["ghc", "mold", "lld"]) {
  Deno.test(`while watching, ${linker} links a library against stubs, to the same effect`, {
    ignore: linker !== "ghc" && !new Inputs().which(`ld.${linker}`),
  }, async () => {
    // The C functions are those of `bytestring` and of the C library.
    const low = (number) => `
      module Low where
      import qualified Data.Map as Map
      import Foreign.C
      import Foreign.Ptr
      foreign import ccall "fps_count" count :: Ptr () -> CSize -> CUChar -> CSize
      foreign import ccall "abs" absolute :: CInt -> Int
      low :: Int
      low = Map.size (Map.fromList (zip [1 .. ${number}] "abc")) + fromEnum (count nullPtr 0 0) + absolute 0
    `;
    using box = project({}, { "src/Low.hs": low(1) });
    box.edit("a.cabal", "  exposed-", "  build-depends: containers, bytestring\n  exposed-");
    const options = `--fast --no-reuse --no-warm-check --verbose --linker=${linker}`;
    await using loop = new Loop(box, `build --file-watch --exec app ${options}`);
    const links = (round) => round.split("\n").filter((line) => / -o \S+\.so /.test(line));
    const face = async () => {
      const [library] = stateFiles(box, /\/lib\/libHS.*\.so$/);
      const { stdout } = await box.run(["readelf", "--dynamic", "--dyn-syms", "--wide", library]);
      // The loader ignores the type of a symbol that is only needed.
      return [
        stdout.match(/\((NEEDED|SONAME|FLAGS\w*)\).*/g),
        stdout.match(/(GLOBAL|WEAK) +\w+ +UND [^\s]+/g).sort(),
        stdout.match(/\w+ +GLOBAL.* fps_count/)[0],
      ];
    };
    await loop.succeeds();
    const byGhc = await face();
    // No symbol of this one is used, but GHC counts on its being named.
    assert.match(byGhc[0].join(), /libHSdeepseq/);
    for (const number of [2, 1]) {
      box.write({ "src/Low.hs": low(number) });
      const round = await loop.succeeds();
      assert.match(round, new RegExp(`^${number + 1}$`, "m"));
      assert.equal(links(round).length, 1, round);
      assert.deepEqual(links(round)[0].match(/-lHS\S+|-package-id/g), null);
      assert.deepEqual(stepsOf({ stderr: round }), ["a:lib: compile", "a:lib: link"]);
    }
    assert.deepEqual(await face(), byGhc);

    box.write(Object.fromEntries(stateFiles(box, /\.learnt\/.*\.so$/).map((it) => [it, ""])));
    box.write({ "src/Low.hs": low(3) });
    assert.match(await loop.succeeds(), /^4$/m);
    assert.deepEqual(await face(), byGhc);
  });
}
