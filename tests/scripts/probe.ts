/** Stands in for Cairn inside a packed executable, and reports what reached it. */

import { ownExecutable } from "../../src/platform/process/launcher.ts";

const [command, operand] = Deno.args;
if (command === "exit") Deno.exit(Number(operand));
else if (command === "cat") await Deno.stdin.readable.pipeTo(Deno.stdout.writable);
else if (command === "env") await new Deno.Command("/usr/bin/env", { args: ["-0"] }).spawn().status;
else if (command === "yaml") console.log((await import("yaml")).parse(operand).key);
else if (command === "wait") {
  Deno.addSignalListener("SIGTERM", () => Deno.exit(42));
  console.log(Deno.pid);
  setInterval(() => {}, 1000);
} else console.log(JSON.stringify({ args: Deno.args, executable: ownExecutable() }));
