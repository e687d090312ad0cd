import { availableParallelism, cpus, loadavg, totalmem } from "node:os";
import { capture } from "../../src/platform/process/tool.ts";
import type { Tool } from "./tools.ts";

/** The versions and hardware that a figure must be quoted with. */
export async function describeMachine(tools: readonly Tool[]): Promise<Record<string, string>> {
  const release = await Deno.readTextFile("/etc/os-release").catch(() => "");
  const facts: Record<string, string> = {
    system: /^PRETTY_NAME="(.*)"/m.exec(release)?.[1] ?? Deno.build.os,
    processor: `${availableParallelism()} cores of ${cpus()[0]?.model ?? Deno.build.arch}`,
    memory: `${Math.round(totalmem() / 2 ** 30)} GiB`,
    "load at the start": loadavg()[0]!.toFixed(2),
    deno: Deno.version.deno,
  };
  for (const { name, program, variables } of tools) {
    const invocation = { program, arguments: ["--version"], variables };
    const text = await capture(`find the version of ${name}`, invocation);
    // Cairn's line starts with the version of Stack that it matches, for scripts that parse it.
    facts[name] = (/Cairn ([\d.]+)/.exec(text) ?? /(\d+\.[\d.]+)/.exec(text))?.[1] ?? text.trim();
  }
  return facts;
}
