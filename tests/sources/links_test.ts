import assert from "node:assert/strict";
import { Hackage, library } from "../support/hackage.ts";
import { COMMIT, compilerOnly, gitSettings, inFolder, lockOf, project, shell } from "./support.ts";

const UNUSED = `ln -s absent dangling; ln -s ../../out acme/outside; ln -s /nix/store/x result
  ln -s .. acme/around; ln -s circle circle; touch 'odd\\name'`;

/** A repository with `acme` in a folder of that name, and an archive of it in each format. */
async function upstream(hackage, script) {
  const files = { ...gitSettings, ...inFolder("../git/acme", library("acme")) };
  const box = project(hackage, compilerOnly, "acme", files);
  const commit = await shell(
    box,
    "../git",
    `git init -q; ${script}; ${COMMIT}
    for format in tar zip; do git archive --prefix top/ -o ../project/a.$format HEAD; done`,
  );
  const origins = {
    git: `git: ../git, commit: "${commit}"`,
    tar: "archive: a.tar",
    zip: "archive: a.zip",
  };
  const use = (origin) =>
    box.write({
      "stack.yaml": `${compilerOnly}extra-deps: [{ ${origins[origin]}, subdirs: [acme] }]`,
    });
  return Object.assign(box, { use });
}

const treeIn = (box) => lockOf(box).packages[0].completed["pantry-tree"];

Deno.test("linked sources are copied, and links that cannot be are left out", async () => {
  await using hackage = new Hackage();
  const linked = "mkdir common; mv acme/Acme.hs common; ln -s ../common/Acme.hs acme";
  using box = await upstream(hackage, `${linked}; ${UNUSED}`);
  for (const origin of ["git", "tar", "zip"]) {
    box.use(origin);
    // The second time, the lock file's pin has to lead to the same files.
    for (const _ of [1, 2]) {
      box.write({ "../root/cairn/v1/sources": null, ".stack-work": null });
      assert.doesNotMatch((await box.succeeds("build --dry-run --prefetch")).stderr, /warning/);
      assert.deepEqual(
        treeIn(box),
        hackage.pin(hackage.publish(library("acme"))[0])["pantry-tree"],
      );
    }
  }
  await box.succeeds("build --fast acme");
});

Deno.test("a source file that is a broken link is named in a warning", async () => {
  await using hackage = new Hackage();
  using box = await upstream(hackage, "ln -sf /absent/Acme.hs acme");
  box.use("git");
  const { stderr } = await box.fails("build --fast acme");
  assert.match(stderr, /warning: Leaving `acme\/Acme.hs` out .* link to `\/absent\/Acme.hs`/);
});

Deno.test("a zip archive whose links bring no source has the tree that Stack gives it", async () => {
  await using hackage = new Hackage();
  using box = await upstream(
    hackage,
    "echo terms >LICENSE; ln -s ../LICENSE acme; ln -s absent acme/x",
  );
  box.use("zip");
  await box.succeeds("build --dry-run");
  const ours = treeIn(box);
  box.write({ "stack.yaml.lock": null });
  const stack = await box.run(["stack", "ls", "dependencies"]);
  assert.equal(stack.code, 0, stack.stderr);
  assert.deepEqual(ours, treeIn(box));
});
