import assert from "node:assert/strict";
import { ghcVersion, Sandbox } from "../support/sandbox.ts";
import { broken, libraryFile, Loop, READY, sound, SUCCESS } from "../support/watching.ts";

const stackYaml = `resolver: ghc-${ghcVersion}\nfile-watch-hook: tools/hook\n`;
const project = {
  "stack.yaml": stackYaml,
  "a.cabal": libraryFile("a", "A"),
  "src/A.hs": sound("A"),
};

/** On stderr, so that its place among Cairn's own lines is certain. */
const hook = `
  #!/bin/sh
  echo "hook: $HOOK_FW_STATUS \${GHC_PACKAGE_PATH:+in project} <$HOOK_FW_RESULT>" >&2
`;

Deno.test("the hook runs last, replaces the success line, and outlasts a broken project", async () => {
  using box = new Sandbox({
    ...project,
    "tools/hook": hook,
    "stack-hooks/post-build/one": "#!/bin/sh\necho post-build >&2\n",
  });
  await using loop = new Loop(box, "build --file-watch", { cwd: "src" });
  assert.ok((await loop.round()).endsWith(`post-build\nhook: success in project <>\n${READY}`));

  box.write({ "src/A.hs": broken("A", "told") });
  await loop.fails(/hook: failure in project <A\.hs:3:9: error[^]*told/);

  box.write({ "stack.yaml": "packages: [" });
  await loop.fails(/post-build\nhook: failure in project <.*stack\.yaml:/);

  box.write({ "tools/hook": "#!/bin/sh\nexit 4\n", "stack.yaml": stackYaml });
  await loop.fails(/warning: .*tools\/hook` exited with code 4/);
  assert.ok(!loop.output.includes(SUCCESS));
});

Deno.test("a hook that cannot run is explained, and the default message follows", async () => {
  using box = new Sandbox(project);
  await using loop = new Loop(box);
  const path = box.path("tools/hook");
  const warning = `warning: Cannot run the file-watch hook \`${path}\`: `;
  assert.match(
    await loop.succeeds(),
    /^stack\.yaml:2:\d+: warning: .*: it does not exist\nSuccess!/m,
  );

  const script = (text, mode = 0o755) => () => Deno.writeTextFileSync(path, text, { mode });
  for (
    const [create, cause] of [
      [() => Deno.mkdirSync(path), "it is a folder"],
      [() => Deno.symlinkSync("gone", path), "it is a link to `gone`, which does not exist"],
      [script("#!/bin/sh\n", 0o644), "it has no execute bit"],
      [script("#!/bin/sh\r\n"), "its `#!` line ends in CRLF"],
      [script("#!/usr/bin/env sh\r\n"), "its `#!` line ends in CRLF"],
      [script("#!/no/sh\n"), "its `#!` line names `/no/sh`, which does not exist"],
      [script("#!/usr/bin/env no-sh\n"), "its `#!` line names `no-sh`, which is not on the PATH"],
      [script("\ufeff#!/bin/sh\n"), "a byte-order mark"],
      [script("#!\n"), "its `#!` line names no interpreter"],
    ]
  ) {
    box.write({ "tools/hook": null });
    create();
    await loop.type("build");
    const round = await loop.succeeds();
    assert.ok(round.includes(warning + cause), round);
  }

  box.write({ "src/A.hs": broken("A", "text") });
  await loop.fails(/Cannot run the file-watch hook.*\nerror: /);
});

Deno.test("a hook in config.yaml serves a project that has never loaded", async () => {
  using box = new Sandbox({ ...project, "stack.yaml": "packages: [", "tools/hook": hook });
  box.write({ "../root/config.yaml": "file-watch-hook: tools/hook\n" });
  await using loop = new Loop(box, "build --file-watch", { cwd: "src" });
  await loop.fails(/hook: failure .*stack\.yaml:/);
});

Deno.test("the global project takes its hook from config.yaml, and from the current folder", async () => {
  using box = new Sandbox({
    "stack.yaml": null,
    "../root/global-project/stack.yaml": `${stackYaml}packages: []\n`,
    "tools/hook": hook,
  });
  await using loop = new Loop(box);
  const round = await loop.round();
  assert.match(round, /warning: .*file-watch-hook[^]*belongs in .*config\.yaml/);
  assert.doesNotMatch(round, /^hook: /m);
  box.edit("../root/config.yaml", "system-ghc", "file-watch-hook: tools/hook\nsystem-ghc");
  assert.match(await loop.round(), /^hook: /m);
});
