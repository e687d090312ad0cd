import assert from "node:assert/strict";
import { Sandbox } from "../support/sandbox.ts";

/** Starts a server, and is killed at the very moment that the server's process exists. */
const starter = (script) => `
  import { Server } from "${import.meta.resolve("../../src/platform/process/server.ts")}";
  const script = ${JSON.stringify(script)};
  Deno.Command = class extends Deno.Command {
    constructor(program, options) {
      super(program, options);
      this.isServer = options.args.includes(script);
    }
    spawn() {
      const child = super.spawn();
      if (!this.isServer) return child;
      console.log("started");
      Deno.kill(Deno.pid, "SIGKILL");
    }
  };
  new Server({ program: "/bin/sh", arguments: ["-c", script] });
`;

const servers = {
  "a server": "sleep 20; echo outlived",
  "what a server puts in the background": "(sleep 20; echo outlived) &",
};

for (const [name, script] of Object.entries(servers)) {
  Deno.test({
    name: `${name} does not outlive a Cairn that is killed as it starts the server`,
    ignore: Deno.build.os !== "linux",
    async fn() {
      using box = new Sandbox({ "start.js": starter(script) });
      // The output ends only when the server, which shares the pipe, has gone too.
      const args = ["run", "-A", box.path("start.js")];
      const { stdout, signal } = await new Deno.Command(Deno.execPath(), { args }).output();
      assert.equal(signal, "SIGKILL");
      assert.equal(new TextDecoder().decode(stdout), "started\n");
    },
  });
}
