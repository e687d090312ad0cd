// Deno works the limit out. These tests notice if a release of it stops doing so.

import assert from "node:assert/strict";
import { cairnCommand, Sandbox } from "../support/sandbox.ts";

async function jobsUnder(box, prefix) {
  const { stdout, stderr } = await box.run([...prefix, ...cairnCommand, "config", "show", "jobs"]);
  return Number(stdout.match(/^jobs: (\d+)/)?.[1] ?? assert.fail(stderr));
}

Deno.test("jobs default to the cores that the process may run on", async () => {
  using box = new Sandbox();
  const [, core] = Deno.readTextFileSync("/proc/self/status").match(/Cpus_allowed_list:\s*(\d+)/);
  assert.equal(await jobsUnder(box, []), navigator.hardwareConcurrency);
  assert.equal(await jobsUnder(box, ["taskset", "--cpu-list", core]), 1);
});

const UNSHARE = ["--map-root-user", "--mount"];
const ignore = !new Deno.Command("unshare", { args: [...UNSHARE, "true"] }).outputSync().success;

Deno.test("jobs default to a container's CPU quota", { ignore }, async () => {
  using box = new Sandbox();
  // In a mount namespace of its own, plain files stand for those of both versions of cgroups.
  const script = `
    set -e
    mount -t tmpfs none /sys/fs/cgroup
    for group in . cpu cpu,cpuacct; do (
      mkdir -p /sys/fs/cgroup/$group && cd /sys/fs/cgroup/$group
      echo "$0 100000" >cpu.max && echo cpu >cgroup.controllers
      echo "$0" >cpu.cfs_quota_us && echo 100000 >cpu.cfs_period_us
    ) done
    sed 's,:/.*,:/,' /proc/$$/cgroup >groups
    mount --bind groups /proc/$$/cgroup
    exec "$@"`;
  const under = (quota) => jobsUnder(box, ["unshare", ...UNSHARE, "sh", "-c", script, quota]);
  assert.equal(await under("50000"), 1);
  assert.equal(await under("200000"), Math.min(2, navigator.hardwareConcurrency));
});
