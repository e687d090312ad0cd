import assert from "node:assert/strict";
import * as fc from "fast-check";
import { OutputParser } from "../../src/haskell/ghc/diagnostics.ts";
import { Sandbox } from "../support/sandbox.ts";

function listen() {
  const heard = { diagnostics: [], progress: [], other: [] };
  const parser = new OutputParser("/p", {
    diagnostic: (diagnostic) => heard.diagnostics.push(diagnostic),
    progress: (...progress) => heard.progress.push(progress.slice(0, 4)),
    other: (line) => heard.other.push(line),
  });
  const feed = (text, stream = "stderr") => {
    for (const line of text.split("\n")) parser.line(line, stream);
  };
  return { heard, parser, feed };
}

function parse(text) {
  const { heard, parser, feed } = listen();
  feed(text);
  parser.end();
  return heard;
}

const summarize = ({ diagnostics }) =>
  diagnostics.map(({ severity, file, span }) =>
    file ? `${severity} ${file}:${span.line}` : severity
  );

async function outputOf(files, command) {
  using box = new Sandbox(files);
  return parse((await box.run(command)).stderr);
}

Deno.test("GHC's coloured messages are split, located and stripped of colour", async () => {
  const heard = await outputOf(
    { "a b:1/W.hs": "module W where\nimport Data.List\nf :: a -> ()\nf x =\n  ()\n" },
    [
      "ghc",
      "-fno-code",
      "-Wall",
      "-Werror=unused-matches",
      "-fdiagnostics-color=always",
      "a b:1/W.hs",
    ],
  );
  assert.deepEqual(summarize(heard), ["warning /p/a b:1/W.hs:2", "error /p/a b:1/W.hs:4"]);
  assert.match(heard.diagnostics[1].text, /^:4:3: error: .*\n4 \| f x =\n {2}\| {3}\^$/s);
  assert.deepEqual(heard.other, []);
});

Deno.test("the C compiler's messages keep their own severity when GHC passes them on", async () => {
  const files = {
    "c.c": '#include "a.h"\nint f() { return x; }\n',
    "a.h": '#include "b.h"\n',
    "b.h": "#warning hm\n",
  };
  for (const compiler of ["ghc", "gcc"]) {
    const heard = await outputOf(files, [compiler, "-c", "c.c"]);
    assert.deepEqual(summarize(heard), ["warning /p/b.h:1", "error /p/c.c:2"]);
    assert.match(
      heard.diagnostics[0].text,
      /^:1:2: warning:.*In file included from a\.h.*from c\.c/s,
    );
    assert.doesNotMatch(heard.diagnostics[0].text, /error/);
    assert.match(heard.diagnostics[1].text, /undeclared.*note:.*In function/s);
    assert.deepEqual(heard.other, []);
  }
});

Deno.test("a failed link, an import cycle and a bad option are one error each", async () => {
  const files = {
    "M.hs": 'foreign import ccall "nope" main :: IO ()\n',
    "P.hs": "module P where\nimport Q\n",
    "Q.hs": "module Q where\nimport P\n",
  };
  const cases = {
    M: /nope.*failed in phase/s,
    P: /cycle.*which imports/s,
    "-package nope P": /cannot satisfy/,
    Nope: /Nope/,
  };
  for (const [options, expected] of Object.entries(cases)) {
    const heard = await outputOf(files, ["ghc", ...options.split(" ")]);
    assert.deepEqual(summarize(heard), ["error"], options);
    assert.match(heard.diagnostics[0].text, expected);
  }
});

Deno.test("errors of hsc2hs, alex and happy point at their sources", async () => {
  const cases = [
    ["hsc2hs", "H.hsc", "module H where\nx = #{const NOPE}\n", 2],
    ["hsc2hs", "I.hsc", "module I where\nx = #{const 1\n", 3],
    ["alex", "L.x", "tokens :-\n $nope { 1 }\n", 2],
    ["happy", "G.y", "%name p\n%token a { 1 }\n%%\nE : b { 1 }\n", 5],
  ];
  for (const [tool, file, source, line] of cases) {
    const heard = await outputOf({ [file]: source }, [tool, file]);
    assert.deepEqual(summarize(heard), [`error /p/${file}:${line}`]);
  }
});

Deno.test("c2hs's errors and the linker's warnings are recognised", () => {
  const c2hs = parse("K.chs:2: (column 12) [ERROR]  >>> Unknown identifier!\n  Cannot find `x'.");
  assert.deepEqual(summarize(c2hs), ["error /p/K.chs:2"]);
  assert.deepEqual(c2hs.other, []);
  const linker = parse("/usr/bin/ld: warning: libx.so not found\n/usr/bin/ld: NOTE: deprecated");
  assert.deepEqual(summarize(linker), ["warning"]);
});

Deno.test("all three shapes of span are read, with the code", () => {
  const { diagnostics } = parse([
    "A.hs:3:1: error: [GHC-83865] one",
    "A.hs:3:5-9: warning: [-Wx]",
    "A.hs:(3,5)-(4,2): error: [GHC-00001] [-Wx, Werror=x]",
  ].join("\n\n"));
  assert.deepEqual(diagnostics.map(({ span, code }) => [...Object.values(span), code]), [
    [3, 1, 3, 1, "GHC-83865"],
    [3, 5, 3, 9, undefined],
    [3, 5, 4, 2, "GHC-00001"],
  ]);
});

Deno.test("a message is delivered at its carets, whatever is inside it or on stdout", () => {
  const { heard, feed } = listen();
  const start = ":1:5: error:\n    Exception:\nCallStack (from HasCallStack):\n\n    more\n  |";
  const end = '1 | x = "B.hs:1:1: error: no"\n  |     ^^^...';
  feed(`\nA.hs${start}`);
  feed("[2 of 3] Compiling B\nfrom a splice", "stdout");
  assert.deepEqual(heard.diagnostics, []);
  feed(end);
  assert.deepEqual(heard.diagnostics.map(({ text }) => text), [`${start}\n${end}`]);
  assert.deepEqual(heard.other, ["from a splice"]);
});

Deno.test("progress lines give the module, and chatter is dropped", () => {
  const heard = parse([
    "Loaded package environment from /x",
    "[ 3 of 10] Compiling A.B ( A/B.hs, A/B.o ) [Source file changed]",
    "[ 4 of 10] Compiling C[boot]",
    "[10 of 10] Linking app [Objects changed]",
    "Linking app ...",
  ].join("\n"));
  assert.deepEqual(heard, {
    diagnostics: [],
    progress: [[3, 10, "A.B", false], [4, 10, "C", true]],
    other: [],
  });
});

Deno.test("no line is lost or repeated, in any order of lines", async () => {
  const shapes = fc.constantFrom(
    "",
    "@",
    "    @",
    "@.hs:1:2: error:",
    "@.hs:(1,2)-(3,4): warning: [-Wx]",
    "@.c:1:2: note: x",
    "     note: @",
    "     warning: @",
    "  |",
    "1 | @",
    "  | ^^",
    "In file included from @.h:1,",
    "      from @.c:1:0: error: ",
    "@.c: In function ‘f’:",
    "/usr/bin/ld: @",
    "<command line>: @",
    "`@' failed in phase `Linker'.",
    "command was: @",
    "error: @",
    "@.y: 5: x",
  );
  const lines = fc.array(fc.tuple(shapes, fc.constantFrom("stderr", "stderr", "stdout")), {
    maxLength: 30,
    size: "max",
  });
  await fc.assert(
    fc.property(lines, (lines) => {
      const { heard, parser, feed } = listen();
      lines.forEach(([shape, stream], index) => feed(shape.replace("@", `m${index}m`), stream));
      parser.end();
      const expected = lines.flatMap(([shape], index) => shape.includes("@") ? [`m${index}m`] : []);
      assert.deepEqual((JSON.stringify(heard).match(/m\d+m/g) ?? []).sort(), expected.sort());
    }),
    { seed: 1, numRuns: 2000 },
  );
});
