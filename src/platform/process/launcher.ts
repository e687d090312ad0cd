/**
 * The one file that holds the running Cairn and can be run again or mounted in a container, or
 * `undefined` when it runs from source. In the packed executable `Deno.execPath()` is only Deno.
 */
export function ownExecutable(): string | undefined {
  if (Deno.build.standalone) return Deno.execPath();
  const launcher: string | undefined = Reflect.get(globalThis, Symbol.for("cairn.launcher"));
  return launcher && Deno.realPathSync(launcher);
}

/** Makes Cairn the process that speaks gRPC for another. No user gives it. */
export const GRPC_ARGUMENT = "--internal-grpc";

/** The words that start this Cairn again. From source, the last is the path of `main.ts`. */
export function ownCommand(): string[] {
  const executable = ownExecutable();
  if (executable) return [executable];
  const main = process.getBuiltinModule("node:url").fileURLToPath(Deno.mainModule);
  return [Deno.execPath(), "run", "--allow-all", "--quiet", "--no-check", main];
}
