import assert from "node:assert/strict";
import { Scheduler } from "../../src/engine/scheduler.ts";
import {
  archiverMode,
  fitCommandLine,
  frameworkOptions,
  runPathOptions,
} from "../../src/rules/component/platform_rules.ts";

Deno.test("Windows gets no run path, and only macOS gets frameworks", () => {
  assert.deepEqual(runPathOptions({ os: "linux" }, ["/l"]), ["-Wl,-rpath,/l"]);
  assert.deepEqual(runPathOptions({ os: "windows" }, ["C:\\l"]), []);
  const users = [{ frameworks: ["Cocoa"], frameworkDirectories: ["/f"] }];
  assert.deepEqual(frameworkOptions({ os: "osx" }, users), {
    compiling: ["-F/f"],
    linking: ["-F/f", "-framework", "Cocoa"],
  });
  assert.deepEqual(frameworkOptions({ os: "linux" }, users), { compiling: [], linking: [] });
});

Deno.test("`ar` is given only what GHC says that it has", () => {
  assert.equal(archiverMode({}), "qcs");
  assert.equal(archiverMode({ "ar supports at file": "YES", "ar supports -L": "NO" }), "qcsD");
  assert.equal(archiverMode({ "ar supports at file": "YES", "ar supports -L": "YES" }), "qcsDL");
});

Deno.test("a long command goes into a response file, if its tool reads one", () => {
  const programs = { ghc: "ghc", haddock: "haddock", hsc2hs: "hsc2hs" };
  const modules = Array.from({ length: 4000 }, (_, index) => `Module${index}`);
  const words = ["+RTS", "-A8m", "-RTS", ...modules];
  const fit = (os, version, program, given = words) =>
    fitCommandLine(
      { platform: { os }, version, programs },
      { program, arguments: given },
      (saved) => {
        assert.deepEqual(saved, modules);
        return "file";
      },
    );
  assert.deepEqual(fit("windows", [9, 4], "ghc"), ["@file", "+RTS", "-A8m", "-RTS"]);
  assert.deepEqual(fit("windows", [9, 0], "haddock", modules), ["@file"]);
  assert.deepEqual(fit("windows", [9, 4], "ghc", ["A"]), ["A"]);
  assert.deepEqual(fit("windows", [9, 2], "ghc"), words);
  assert.deepEqual(fit("windows", [9, 4], "alex"), words);
  assert.deepEqual(fit("linux", [9, 4], "ghc"), words);
});

Deno.test("the threads of all steps stay within the budget, and fill it", async () => {
  const budget = new Scheduler(8);
  const widths = (slots) => slots.map(({ width }) => width);
  const first = await Promise.all([1, 2, Infinity].map((threads) => budget.acquire(0, threads)));
  assert.deepEqual(widths(first), [1, 2, 5]);
  const later = [budget.acquire(1, 8), budget.acquire(2, 8), budget.acquire(0, 8)];
  first[1][Symbol.dispose]();
  assert.deepEqual(widths(await Promise.all(later.slice(0, 2))), [1, 1]);
  first[2][Symbol.dispose]();
  assert.equal((await later[2]).width, 5);
});
