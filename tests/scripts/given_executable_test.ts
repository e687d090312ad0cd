import assert from "node:assert/strict";
import { repository, Sandbox } from "../support/sandbox.ts";

const script = (box, program, words) =>
  box.run([Deno.execPath(), "run", "-A", `${repository}/scripts/${program}`, ...words.split(" ")]);

Deno.test("the suite tests the executable that it is given, and fails with it", async () => {
  using box = new Sandbox({
    "good": "#!/bin/sh\necho right\n",
    "bad": "#!/bin/sh\necho wrong\n",
    "some_test.js": `
      import { Sandbox } from "${import.meta.resolve("../support/sandbox.ts")}";
      Deno.test("answers", async () => {
        using box = new Sandbox();
        if ((await box.succeeds("ask")).stdout !== "right\\n") throw new Error("another answer");
      });
    `,
  });
  const test = (file) => script(box, "checks/main.ts", `--cairn ${file} some_test.js`);
  const [good, bad, absent] = [await test("good"), await test("bad"), await test("absent")];
  assert.match(good.stdout, /^1 passed, 0 failed$/m, good.stderr);
  assert.match(bad.stdout, /^0 passed, 1 failed$/m, bad.stderr);
  assert.match(absent.stderr, /^error: Cannot test `absent`: No such file/);
  assert.deepEqual([good.code, bad.code, absent.code], [0, 1, 1]);
});

/** Stands in for Cairn. It builds with GHC, after asking its proxy for a page of the proxy's own. */
const candidate = (version) =>
  `#!/bin/sh
  case $1 in
    --version) echo "Cairn ${version}" ;;
    build)
      grep -qF "$https_proxy" "$STACK_ROOT/config.yaml" || exit
      "${Deno.execPath()}" eval "await fetch('\${https_proxy}${version}')" || exit
      ghc --make -ipart0/src part0/app/Main.hs -o program ;;
    exec) ./program ;;
  esac
  `;

Deno.test("the benchmark times two given executables, and reports what they ask its server", async () => {
  using box = new Sandbox({ "new": candidate("2.0"), "old": candidate("1.0") });
  const bench = (words) =>
    script(box, "benchmark/main.ts", `--packages 1 --modules 1 --repeats 1 ${words}`);
  const { code, stdout, stderr } = await bench(
    "--scenarios cold --tools cairn --cairn new --baseline old",
  );
  assert.equal(code, 0, stderr);
  assert.match(stdout, /\| to baseline .*^cairn: 2\.0\nbaseline: 1\.0$/ms);
  assert.match(stderr, /^warning: A tool asked for `GET http:\/\/127\.0\.0\.1:\d+\/2\.0`/m);
  assert.match((await bench("--tools baseline")).stderr, /Name its executable with `--baseline`/);
});
