import assert from "node:assert/strict";
import * as fc from "fast-check";
import { Hackage } from "../support/hackage.ts";
import { prints } from "../support/packages.ts";
import { cairnCommand, Sandbox } from "../support/sandbox.ts";
import { assertWhole, dependentProject, scaled, seed, userFiles } from "./support.ts";

/** Runs a command with the project and the Stack root on a disk that has `$1` kilobytes free. */
const ON_SMALL_DISK = `
  set -e
  free=$1; shift
  cd ..; mkdir -p disk; mount -t tmpfs disk disk
  for name in project root; do cp -a $name disk; mount --bind disk/$name $name; done
  mount -o remount,size=$(($(df -k --output=used disk | tail -n 1) + free))k disk
  code=0; (cd project; exec "$@") || code=$?
  for name in project root; do umount -l $name; rm -r $name; cp -a disk/$name .; done
  exit $code
`;

/** Where nothing may be mounted, a limit on the size of each file makes writes fail instead. */
const WITH_SMALL_FILES = `trap '' XFSZ; ulimit -f $(($1 / 4)); shift; exec "$@"`;

async function limiter(box) {
  const unshared = ["unshare", "--map-root-user", "--mount", "sh", "-c", ON_SMALL_DISK, "sh"];
  const { code } = await box.run([...unshared, "0", "true"]);
  return code === 0 ? unshared : ["sh", "-c", WITH_SMALL_FILES, "sh"];
}

Deno.test("a full disk gives a plain error, spoils no file, and is forgotten once there is room", async () => {
  await using hackage = new Hackage();
  using box = new Sandbox(dependentProject(hackage));
  const limited = await limiter(box);
  const room = fc.integer({ min: 1, max: 40 }).map((pages) => 4 * pages);
  const sizes = await fc.sample(room, { seed, numRuns: scaled(5), unbiased: true });
  const seen = [];
  for (const kilobytes of [0, 4, ...sizes]) {
    const { code, stderr } = await box.run([...limited, `${kilobytes}`, ...cairnCommand, "build"]);
    const context = `seed ${seed}, with ${kilobytes} kB:\n${stderr}`;
    assert.equal(code, 1, context);
    assert.match(stderr, /^error: Cannot /m, context);
    assert.doesNotMatch(stderr, /^\s+at .*:\d+:\d+\)?$/m, context);
    seen.push(userFiles(box));
  }
  await prints(box, "acme-1.0 first");
  assertWhole(box, seen);
});
