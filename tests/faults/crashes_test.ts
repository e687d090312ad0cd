import assert from "node:assert/strict";
import { crashOf } from "../../src/haskell/ghc/crash.ts";
import { cabalFile, prints } from "../support/packages.ts";
import { Sandbox } from "../support/sandbox.ts";

for (const [victim, pid] of [["`ghc.*`", "$PPID"], ["a program that `ghc.*` started", "$$"]]) {
  Deno.test(`half an object is not used after ${victim} is killed`, async () => {
    using box = new Sandbox({
      "a.cabal": cabalFile("a", {
        "executable a": { "main-is": "Main.hs", "other-modules": "A", "ghc-options": "-pgma ./as" },
      }),
      "A.hs": "module A where\na = 1 :: Int\n",
      "Main.hs": "import A\nmain = print a\n",
      "as": `
        #!/bin/sh
        cc "$@" || exit
        for word; do [ "$last" = -o ] && output=$word; last=$word; done
        case $output in */A.o*) [ -e short-of-memory ] || exit 0 ;; *) exit 0 ;; esac
        head -c 100 "$output" >half && cat half >"\${output%.tmp}"
        kill -KILL ${pid}
      `,
      "short-of-memory": "",
    });
    const { stderr } = await box.fails("build --fast");
    assert.match(stderr, new RegExp(`${victim} was killed by SIGKILL[^]*memory[^]*--jobs`));
    box.write({ "short-of-memory": null });
    await prints(box, "1", "--fast");
  });
}

Deno.test("a crash is told from an ordinary failure by what the C toolchain says", () => {
  const cause = (code, text) => crashOf("ghc", code, text)?.cause;
  assert.match(cause(1, "collect2: fatal error: ld terminated with signal 9 [Killed]"), /SIGKILL/);
  assert.match(cause(1, "gcc: fatal error: Killed signal terminated program cc1"), /SIGKILL/);
  assert.match(cause(139, ""), /`ghc` was killed by SIGSEGV/);
  assert.match(cause(251, ""), /out of memory/);
  assert.equal(cause(1, "`gcc' failed in phase `Linker'. (Exit code: 1)"), undefined);
});
