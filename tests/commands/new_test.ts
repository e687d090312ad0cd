import assert from "node:assert/strict";
import { parse } from "yaml";
import { templateUrl } from "../../src/commands/scaffold/template_source.ts";
import { Hackage } from "../support/hackage.ts";
import { NOWHERE } from "../support/nowhere.ts";
import { ghcVersion, Sandbox } from "../support/sandbox.ts";

const TEMPLATE = `{-# START_FILE {{name}}.cabal #-}
cabal-version: 2.4
name: {{name}}
version: 1
-- {{author-name}}, {{category}}{{^category}}none{{/category}}
{-# START_FILE src/{{name-as-module}}.hs #-}
{{name-as-varid}} {{year}}
{-# START_FILE BASE64 logo.bin #-}
AP8=
`;

Deno.test("with no network, a new project uses the machine's GHC and passes its test", async () => {
  using box = new Sandbox({
    "stack.yaml": "a broken project above: [",
    "../root/config.yaml": `
      install-ghc: false
      urls: { latest-snapshot: "${NOWHERE}snapshots.json" }
      templates:
        scm-init: git
        params: { author-name: "O'Neil: #1", author-email: o@example.com }
    `,
  });
  const created = await box.succeeds("new my-app");
  assert.match(created.stderr, /using this machine's `ghc-/);
  const expected = { "snapshot": `ghc-${ghcVersion}`, "system-ghc": true, "packages": ["."] };
  assert.deepEqual(parse(box.read("my-app/stack.yaml")), expected);
  assert.equal(parse(box.read("my-app/package.yaml")).author, "O'Neil: #1");
  assert.ok(box.exists("my-app/.git/HEAD"));
  assert.ok(!box.exists("../root/.stack-work"));

  const cwd = "my-app";
  const tested = await box.succeeds("test --fast --pedantic", { cwd });
  assert.match(tested.stdout + tested.stderr, /All tests passed/);
  assert.equal((await box.succeeds("exec my-app-exe you", { cwd })).stdout, "Hello, you!\n");
  await box.succeeds("sdist", { cwd });
});

Deno.test("a template's names and contents get their parameters, unescaped", async () => {
  using box = new Sandbox({
    "web.hsfiles": TEMPLATE.replaceAll("\n", "\r\n"),
    "../root/config.yaml": "default-template: web\ntemplates: { params: { author-name: A } }",
  });
  const { stderr } = await box.succeeds([
    "new",
    "my-web",
    "--no-init",
    "-p",
    "author-name:B & <C:D>",
  ]);
  assert.match(box.read("my-web/my-web.cabal"), /^name: my-web\n.*\n-- B & <C:D>, none\n$/m);
  assert.match(box.read("my-web/src/MyWeb.hs"), /^my_web \d{4}\n$/);
  assert.deepEqual([...Deno.readFileSync(box.path("my-web/logo.bin"))], [0, 255]);
  assert.match(stderr, /no value for `category`/);
  assert.ok(!box.exists("my-web/stack.yaml"));
});

Deno.test("a template is downloaded each time, and its last copy serves when that fails", async () => {
  await using server = new Hackage();
  server.files.set("web.hsfiles", `${TEMPLATE}{-# START_FILE stack.yaml #-}\n# its own\n`);
  using box = new Sandbox(server.configuration());
  await box.succeeds(`new one ${server.url}web`);
  assert.equal(box.read("one/stack.yaml"), "# its own\n");
  server.files.delete("web.hsfiles");
  assert.match((await box.succeeds(`new two ${server.url}web`)).stderr, /using the last copy/);
  assert.ok(box.exists("two/two.cabal"));
  assert.match((await box.fails(`new three ${server.url}other`)).stderr, /answered 404/);
  assert.ok(!box.exists("three"));
});

Deno.test("short names stand for files in repositories named stack-templates", () => {
  assert.deepEqual(
    ["rio", "a/b.hsfiles", "gitlab:a/b", "codeberg:a/b", "./b", "a/b/c"].map(templateUrl),
    [
      "https://api.github.com/repos/commercialhaskell/stack-templates/contents/rio.hsfiles",
      "https://api.github.com/repos/a/stack-templates/contents/b.hsfiles",
      "https://gitlab.com/a/stack-templates/raw/master/b.hsfiles",
      "https://codeberg.org/a/stack-templates/raw/b.hsfiles",
      undefined,
      undefined,
    ],
  );
});

Deno.test("new overwrites nothing unasked, and writes nothing of a bad template", async () => {
  using box = new Sandbox({
    "README.md": "mine",
    "taken/file": "",
    "escapes.hsfiles": `${TEMPLATE}{-# START_FILE ../outside #-}\n`,
    "unclosed.hsfiles": `${TEMPLATE}{-# START_FILE a #-}\n{{#open}}\n`,
    "empty.hsfiles": "{-# START_FILE a #-}\n",
  });
  const refusals = [
    ["new taken", /exists already/],
    ["new app --bare", /would overwrite `README.md`/],
    ["new my_app", /not a package's name/],
    ["new base", /GHC reserves/],
    ["new app --param oops", /`KEY:VALUE`/],
    ["new app ./absent", /no file `.\/absent.hsfiles`/],
    ["new app ./escapes", /`..\/outside` is not safe/],
    ["new app ./unclosed", /in `a`, Unclosed section/],
    ["new app ./empty", /no Cabal file/],
  ];
  for (const [words, message] of refusals) assert.match((await box.fails(words)).stderr, message);
  assert.deepEqual(["app", "outside", "package.yaml"].filter((name) => box.exists(name)), []);
  assert.equal(box.read("README.md"), "mine");

  await box.succeeds("new app --bare --force --no-init");
  assert.match(box.read("README.md"), /^# app/);
});
