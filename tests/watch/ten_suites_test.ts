import assert from "node:assert/strict";
import { cabalFile, projectFile, stepsOf } from "../support/packages.ts";
import { Sandbox } from "../support/sandbox.ts";
import { Loop, sound } from "../support/watching.ts";

Deno.test("in a project of ten suites, an edit that reaches one reruns one", async () => {
  const names = Array.from({ length: 10 }, (_, index) => `p${index}`);
  const suite = { type: "exitcode-stdio-1.0", "main-is": "Main.hs" };
  using box = new Sandbox({ "stack.yaml": projectFile(names) });
  for (const name of names) {
    box.write({
      [`${name}/${name}.cabal`]: cabalFile(name, {
        "test-suite spec": { ...suite, "other-modules": "A" },
      }),
      [`${name}/A.hs`]: sound("A"),
      [`${name}/Main.hs`]:
        'import A\nmain = readFile "answer.txt" >>= \\text -> if read text >= value then pure () else fail text\n',
      [`${name}/answer.txt`]: "5",
    });
  }
  const suitesOf = (stderr) => stepsOf({ stderr }).filter((step) => step.endsWith(": test"));
  await using loop = new Loop(box, "test --fast --file-watch --no-warm-check");
  assert.equal(suitesOf(await loop.succeeds()).length, 10);

  box.write({ "p3/A.hs": sound("A", 2) });
  assert.deepEqual(suitesOf(await loop.succeeds()), ["p3:test:spec: test"]);
  box.write({ "p7/answer.txt": "0" });
  assert.deepEqual(suitesOf(await loop.fails(/p7:test:spec. failed/)), ["p7:test:spec: test"]);
});
