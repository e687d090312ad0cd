import assert from "node:assert/strict";
import { checkErrorCodes } from "../../scripts/checks/error_codes.ts";
import { checkImports } from "../../scripts/checks/imports.ts";
import { showTally, tallyReport } from "../../scripts/checks/tally.ts";
import { Sandbox } from "../support/sandbox.ts";

Deno.test("the import check names upward imports, cycles and unlisted folders, and nothing else", async () => {
  using box = new Sandbox({
    "src/cli/good.ts": 'import "../platform/leaf.ts";\nimport "node:path";\nexport type T = 1;',
    "src/platform/leaf.ts": "export {};",
    "src/platform/typed.ts": 'export {};\nimport type { T } from "../cli/good.ts";',
    "src/project/lazy.ts": 'await import("../cli/good.ts");',
    "src/project/outside.ts": 'import "../../scripts/tool.ts";',
    "scripts/tool.ts": "export {};",
    "src/engine/a.ts": 'import "./b.ts";\nexport type A = 1;',
    "src/engine/b.ts": 'import type { A } from "./a.ts";',
    "src/utilities/stray.ts": "export {};",
  });
  assert.deepEqual((await checkImports(box.project)).sort(), [
    "src/engine/a.ts: is in a cycle: src/engine/a.ts -> src/engine/b.ts -> src/engine/a.ts",
    "src/platform/typed.ts:2: imports upwards from src/cli/good.ts",
    "src/project/lazy.ts:1: imports upwards from src/cli/good.ts",
    "src/project/outside.ts:1: imports upwards from scripts/tool.ts",
    "src/utilities/stray.ts: is in no layer that scripts/checks/imports.ts lists",
  ]);
});

Deno.test("the check of error codes names one that stands for two errors, or for none", () => {
  using box = new Sandbox({
    "src/a.ts":
      'f("C-1", `Cannot read ${a}`);\nf("C-2", "Cannot go");\nf("S-3", "x");\nf("C-4", text);',
    "src/b.ts":
      'f(\n"C-1",\n`Cannot read ${b}`);\nf("C-2", "Cannot stop");\nf("S-3", "y");\nf("C-4", text);',
    "docs/errors.md": "`C-1` and `S-5`",
  });
  assert.deepEqual(checkErrorCodes(box.project), [
    "src/b.ts:4: `C-2` stands for another error at src/a.ts:2",
    "src/b.ts:6: `C-4` stands for another error at src/a.ts:4",
    "docs/errors.md: no error has the code `S-5`",
  ]);
});

Deno.test("the closing line has the counts of a real test run", async () => {
  using box = new Sandbox({
    "some_test.js": `
      Deno.test("<failure> in a name", () => {});
      Deno.test("passes", () => {});
      Deno.test("fails", () => { throw new Error("<testcase <skipped/>"); });
      Deno.test.ignore("is left out", () => {});
    `,
  });
  await box.run([Deno.execPath(), "test", "--no-check", "--junit-path=report.xml"]);
  assert.equal(showTally(tallyReport(box.read("report.xml"))), "2 passed, 1 failed, 1 skipped");
});
