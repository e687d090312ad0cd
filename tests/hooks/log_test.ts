import assert from "node:assert/strict";
import { cairnCommand, Sandbox } from "../support/sandbox.ts";
import { libraryFile, Loop } from "../support/watching.ts";

/** With its module missing, the build fails before any compiler starts. */
const project = { "a.cabal": libraryFile("a", "A") };

Deno.test("the log has what earlier commands printed, and their bytes pass unchanged", async () => {
  using box = new Sandbox({
    ...project,
    "noisy": `#!/bin/sh\nprintf '\\033[31mred\\033[0m \\377\\n'\nseq 50000 >&2\nkill -9 $$\n`,
  });
  const keep = `sh -c "cp $HOOK_FW_LOG_FILE log"`;
  const commands = ["./noisy", "no-such-program", keep].flatMap((each) => ["--on-fail", each]);
  const { stdout } = await box.start([...cairnCommand, "build", ...commands]).output();
  assert.deepEqual([...stdout.slice(-3)], [0x20, 0xff, 0x0a]);
  const log = box.read("log");
  assert.match(log, /error: Cannot build[^]*\n49999\n50000\n[^]*code 137\n.*is not on the PATH/);
  assert.match(log, /red \ufffd\n/);
});

Deno.test("a server in the background holds nothing up, and can print after Cairn", async () => {
  using box = new Sandbox({
    ...project,
    "server": `
      #!/bin/sh
      mkfifo ../request
      (read line < ../request; echo "$line"; seq 50000 >&2; echo "still alive" >&2) &
    `,
  });
  await using build = new Loop(box, "build --on-fail ./server --on-fail true");
  assert.equal(await build.exitCode(), 1);
  await box.run(["timeout", "60", "sh", "-c", "echo answered > ../request"]);
  await build.closed;
  assert.match(build.output, /answered/);
  assert.match(build.output, /still alive/);
});
