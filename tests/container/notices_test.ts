import assert from "node:assert/strict";
import { cabalFile, projectFile } from "../support/packages.ts";
import { Sandbox } from "../support/sandbox.ts";

Deno.test("an unused Nix and suites that are not run are mentioned, until muted", async () => {
  const suite = { type: "exitcode-stdio-1.0", "main-is": "Main.hs" };
  using box = new Sandbox({
    "../system-config.yaml": null,
    "app.cabal": cabalFile("app", { "test-suite one": suite, "benchmark two": suite }),
    "Main.hs": 'main = error "it ran"\n',
  });
  const command = "build --test --bench --no-run-tests --no-run-benchmarks";
  const notices = async () => (await box.succeeds(command)).stderr.match(/notify-if-[\w-]+/g) ?? [];
  const keys = ["notify-if-nix-on-path", "notify-if-no-run-tests", "notify-if-no-run-benchmarks"];
  assert.deepEqual(await notices(), keys);
  const muted = `
notify-if-nix-on-path: false
notify-if-no-run-tests: false
notify-if-no-run-benchmarks: false
`;
  box.write({ "stack.yaml": projectFile(["."], muted) });
  assert.deepEqual(await notices(), []);
});

Deno.test("the keys for Windows are checked on every platform", async () => {
  const settings = "skip-msys: true\ninstall-msys: false\nmodify-code-page: false\n";
  using box = new Sandbox({ "../root/config.yaml": `${settings}msys-environment: UCRT64\n` });
  assert.equal((await box.succeeds("path --project-root")).stderr, "");
  box.edit("../root/config.yaml", "UCRT64", "UCRT32");
  assert.match((await box.fails("path --project-root")).stderr, /config\.yaml:4.*CLANG64/s);
});

Deno.test("Docker and Nix have help of their own", async () => {
  using box = new Sandbox();
  const [docker, nix] = await Promise.all([
    box.succeeds("--docker-help"),
    box.succeeds("--nix-help"),
  ]);
  assert.match(docker.stdout, /--docker-mount MOUNT/);
  assert.match(nix.stdout, /--nix-shell-file FILE/);
  assert.doesNotMatch(nix.stdout, /docker/);
});
