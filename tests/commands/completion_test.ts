import assert from "node:assert/strict";
import { quoteForShell } from "../../src/platform/process/process.ts";
import { cairnCommand, Sandbox } from "../support/sandbox.ts";
import { linesOf, twoPackages } from "./project.ts";

/** The project, with Cairn linked as `stack` and the script that a flag prints. */
async function sandboxFor(flag) {
  const box = new Sandbox({
    ...twoPackages(),
    "../bin/stack": `#!/bin/sh\nexec ${cairnCommand.map(quoteForShell).join(" ")} "$@"\n`,
  });
  box.variables.PATH = `${box.path("../bin")}:${box.variables.PATH}`;
  const { stdout } = await box.succeeds([flag, box.path("../bin/stack")]);
  box.write({ "../functions/_stack": stdout });
  return box;
}

async function complete(box, words, ...more) {
  const request = ["stack", ...words].flatMap((word) => ["--bash-completion-word", word]);
  const index = ["--bash-completion-index", `${words.length}`];
  const { stdout, stderr } = await box.succeeds([...more, ...index, ...request]);
  assert.equal(stderr, "");
  return linesOf(stdout);
}

Deno.test("the flags of Stack's scripts complete commands, flags, values and targets", async () => {
  using box = new Sandbox({ ...twoPackages(), "only.yaml": "packages: [core]" });
  const rich = (...words) => complete(box, words, "--bash-completion-enriched");
  assert.deepEqual(await rich("ls", "dependencies", "tr"), ["tree\tAs a tree."]);
  assert.deepEqual(await complete(box, ["-j", "2", "build", "--pedan"]), ["--pedantic"]);
  assert.deepEqual(await rich("test", "app:e"), ["app:exe:abc", "app:exe:zed"]);
  assert.deepEqual(await rich("--stack-yaml=only.yaml", "build", ""), ["core", "core:lib"]);
  assert.deepEqual(await rich("build", "--flag", "c"), ["core:extra", "core:-extra"]);
  assert.deepEqual(await rich("run", "--color=n"), ["--color=never"]);
  assert.deepEqual(await rich("run", "z"), ["zed"]);
  assert.deepEqual(await rich("sdist", "./"), ["./app", "./core"]);
  // Stack's script for Bash leaves the empty word out.
  const words = ["stack", "clean"].flatMap((word) => ["--bash-completion-word", word]);
  const { stdout } = await box.succeeds(["--bash-completion-index", "2", ...words]);
  assert.equal(stdout, "core\napp\n");
  box.write({ "stack.yaml": "packages: [" });
  assert.deepEqual(await rich("build", "a"), []);
});

Deno.test("Bash completes the part of a target after its last colon", async () => {
  using box = await sandboxFor("--bash-completion-script");
  const script = `source ../functions/_stack; complete -p stack
    try() { COMP_WORDS=(stack "$@"); COMP_CWORD=$#; _stack; echo "\${COMPREPLY[*]}"; }
    try build app : exe :; try test : ze; try build --color = al`;
  const { stdout, stderr } = await box.run(["bash", "-c", script]);
  const expected = ["complete -o filenames -F _stack stack", "abc zed", "zed", "always"];
  assert.deepEqual(linesOf(stdout), expected, stderr);
});

Deno.test("fish completes targets and folders", async () => {
  using box = await sandboxFor("--fish-completion-script");
  const script = `source ../functions/_stack
    complete -C 'stack test app:t'; complete -C 'stack ide packages --cabal-f'; complete -C 'stack sdist ./c'`;
  const { stdout, stderr } = await box.run(["fish", "--no-config", "-c", script]);
  const expected = [
    "app:test:spec",
    "--cabal-files\tPrint the paths of their Cabal files.",
    "./core/",
  ];
  assert.deepEqual(linesOf(stdout), expected, stderr);
});

Deno.test("zsh completes at a real prompt, with the script in its fpath", async () => {
  using box = await sandboxFor("--zsh-completion-script");
  box.write({
    "../home/.zshrc": `
      fpath=(${box.path("../functions")} $fpath)
      autoload -U compinit && compinit -u -D
      stack() { print -r -- "$*" >> ../typed }
    `,
  });
  const script = `zmodload zsh/zpty; zpty shell zsh -d -i
    zpty -w shell $'stack bui\\t--pedan\\tapp:t\\t; exit'
    zpty -r shell`;
  const { stdout } = await box.run(["zsh", "-f", "-c", script], { env: { TERM: "xterm" } });
  assert.equal(box.read("../typed"), "build --pedantic app:test:spec\n", stdout);
});
