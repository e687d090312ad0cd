import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { Changes } from "../../src/commands/dependencies/changes.ts";
import { editProjectFile } from "../../src/commands/dependencies/project_file.ts";
import { load } from "../config/support.ts";
import { Sandbox } from "../support/sandbox.ts";

const HEAD = "resolver: ghc-9.6.6\n";

/** `edit` is given the project's `extra-deps`. */
async function edited(box, edit) {
  const { configuration } = await load(box);
  const changes = new Changes();
  await editProjectFile(changes, configuration, edit(configuration.get("extra-deps")));
  await changes.apply();
  return Buffer.from(Deno.readFileSync(box.path("stack.yaml")));
}

Deno.test("an extra-dep is added in the file's style, and removing it restores the file", async () => {
  using box = new Sandbox();
  const git = { git: "../repo", commit: "1234567", subdirs: ["a"] };
  const cases = [
    ["# end\n", "x-1", "extra-deps:\n- x-1\n# end\n"],
    [
      "\n# extra-deps:\n# - a-1\n\n# flags: {}\n",
      "x-1",
      "\n# extra-deps:\n# - a-1\nextra-deps:\n- x-1\n\n# flags: {}\n",
    ],
    [
      "packages:\n- a\n# extra-deps: []\n- b\n",
      "x-1",
      "packages:\n- a\n# extra-deps: []\n- b\nextra-deps:\n- x-1\n",
    ],
    ["packages:\n  - .", "x-1", "packages:\n  - .\nextra-deps:\n  - x-1"],
    ["extra-deps: [] # none\n", "x-1", "extra-deps: [x-1] # none\n"],
    ["extra-deps: [ a-1 ]\n", "x-1@rev:1", 'extra-deps: [ a-1, "x-1@rev:1" ]\n'],
    ["extra-deps: [\n  a-1,\n]\n", "x-1", "extra-deps: [\n  a-1,\n  x-1,\n]\n"],
    ["extra-deps:\n-   'a-1' # é\n\n", "x-1", "extra-deps:\n-   'a-1' # é\n-   'x-1'\n\n"],
    [
      "extra-deps:\n  - git: g\n    commit: c\n  # more\nflags: {}\n",
      git,
      'extra-deps:\n  - git: g\n    commit: c\n  - git: ../repo\n    commit: "1234567"\n' +
      "    subdirs:\n      - a\n  # more\nflags: {}\n",
    ],
  ];
  const encodings = [
    (text) => Buffer.from(text),
    (text) => Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`),
    (text) => Buffer.from(text, "latin1"),
    (text) => Buffer.from(`\ufeff${text}`, "utf16le"),
  ];
  for (const encode of encodings) {
    for (const [before, entry, after] of cases) {
      box.write({ "stack.yaml": encode(HEAD + before) });
      const added = await edited(box, () => ({ add: [entry] }));
      assert.equal(added.toString("latin1"), encode(HEAD + after).toString("latin1"));
      const restored = await edited(box, (all) => ({ remove: all.slice(-1) }));
      assert.deepEqual(restored, encode(HEAD + before));
    }
  }
});

Deno.test("entries are replaced in place, and comments and other subdirs stay", async () => {
  using box = new Sandbox({
    "stack.yaml": `
      resolver: ghc-9.6.6 # old
      extra-deps:
      # First.
      - a-1
      - hackage: b-1 # why
      - git: g
        commit: c
        subdirs: [one, two]
      flags:
        b: { fast: true }
    `,
  });
  const text = await edited(box, ([a, b, one]) => ({
    snapshot: "ghc-9.8.4",
    replace: [[a, "a-2"]],
    remove: [b, one],
    removeFlagsOf: ["b"],
  }));
  assert.equal(
    `${text}`,
    "resolver: ghc-9.8.4 # old\nextra-deps:\n# First.\n- a-2\n# why\n" +
      "- git: g\n  commit: c\n  subdirs: [two]\n",
  );
});

Deno.test("a list that is included is edited in its own file", async () => {
  const project = `${HEAD}extra-deps: !include deps.yaml\n`;
  using box = new Sandbox({ "stack.yaml": project, "deps.yaml": "- a-1\n" });
  assert.equal(`${await edited(box, ([a]) => ({ add: ["b-1"], remove: [a] }))}`, project);
  assert.equal(box.read("deps.yaml"), "- b-1\n");
});

Deno.test("changes are shown as a diff, and made all together or not at all", async () => {
  using box = new Sandbox({ a: "one\n", b: "two\n" });
  const draft = () => {
    const changes = new Changes();
    for (const name of ["a", "b"]) changes.write(box.path(name), "new\n");
    return changes;
  };
  assert.match(await draft().diff(box.project), /^--- a\/a\n\+\+\+ b\/a\n@@.*\n-one\n\+new\n--- /);

  const run = () => {
    box.write({ lock: "half" });
    return Promise.reject(new Error("no lock"));
  };
  await assert.rejects(draft().apply({ run, writes: [box.path("lock")] }), /no lock/);
  assert.deepEqual([box.read("a"), box.read("b"), box.exists("lock")], ["one\n", "two\n", false]);

  const overtaken = draft();
  box.write({ b: "saved\n" });
  await assert.rejects(overtaken.apply(), /saved in the meantime/);
  Deno.chmodSync(box.path("b"), 0o444);
  await assert.rejects(draft().apply(), /read-only/);
  assert.deepEqual([box.read("a"), box.read("b")], ["one\n", "saved\n"]);
});
