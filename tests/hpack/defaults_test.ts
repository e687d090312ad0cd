import assert from "node:assert/strict";
import { Sandbox } from "../support/sandbox.ts";
import { assertRefused, generate, generateIn } from "./support.ts";

Deno.test("local defaults nest, come before own settings, and agree with Hpack", async () => {
  using box = new Sandbox({
    "package.yaml": `
      name: demo
      defaults: { local: shared/outer.yaml }
      ghc-options: -own
      dependencies: base < 5
      tests:
        spec: { defaults: [{ local: shared/test.yaml }], ghc-options: -last }
    `,
    "shared/outer.yaml": "defaults: { local: inner.yaml }\nghc-options: -outer\n",
    "shared/inner.yaml": "ghc-options: -inner\ndependencies: [base, text]\nc-sources: '*.c'\n",
    "shared/test.yaml": "main: Spec.hs\nghc-options: -test\n",
    "a.c": "",
  });
  const { text } = await generateIn(box);
  assert.match(text, /main-is: Spec.hs[^]*-inner -outer -own -test -last[^]*a\.c[^]*base <5/);
  box.write({ "demo.cabal": text });
  assert.match((await box.run(["hpack"])).stdout, /is up-to-date/);
});

Deno.test("defaults that are missing, circular or outside their repository are refused", async () => {
  const withDefaults = (value) =>
    generate(`name: demo\ndefaults: ${value}\n`, { "a.yaml": "defaults: { local: a.yaml }\n" });
  await assertRefused(withDefaults("{ local: a.yaml }"), /lead back/, 1, "a.yaml");
  await assertRefused(withDefaults("{ local: b.yaml }"), /b\.yaml` does not exist/, 2);
  await assertRefused(withDefaults("a.yaml"), /write `local: PATH`/, 2);
  await assertRefused(withDefaults("a/..@main"), /not of the form/, 2);
  await assertRefused(withDefaults("a/b@../main"), /not a Git reference/, 2);
  await assertRefused(withDefaults("{ github: a/b, ref: c, path: ../d }"), /not a path/, 2);
});

Deno.test("defaults from GitHub are downloaded once, and a failure is not kept", async () => {
  const files = { "/acme/style/v1/.hpack/defaults.yaml": "ghc-options: -usual\n" };
  const requests = [];
  await using server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, ({ url }) => {
    const { pathname } = new URL(url);
    requests.push(pathname);
    return new Response(files[pathname], { status: pathname in files ? 200 : 404 });
  });
  const options = { githubFiles: `http://127.0.0.1:${server.addr.port}/` };
  using box = new Sandbox({
    "package.yaml": `
      name: demo
      defaults: acme/style@v1
      library:
        defaults: { github: acme/style, ref: topic/x, path: more.yaml }
    `,
  });
  await assertRefused(generateIn(box, options), /more\.yaml`: the server answered 404/, 4);
  files["/acme/style/topic/x/more.yaml"] = "ghc-options: -more\n";
  assert.match((await generateIn(box, options)).text, /ghc-options: -usual -more/);
  assert.match((await generateIn(box, options)).text, /ghc-options: -usual -more/);
  assert.equal(requests.length, 3);
});
