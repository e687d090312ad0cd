const NAMES: Partial<Record<string, string>> = { linux: "libc.so.6", darwin: "libSystem.B.dylib" };

/** Calls that Deno does not offer, or nothing on a system that has no such library. */
export function openCLibrary<const Calls extends Deno.ForeignLibraryInterface>(
  calls: Calls,
): Deno.DynamicLibrary<Calls>["symbols"] | undefined {
  const name = NAMES[Deno.build.os];
  try {
    return name ? Deno.dlopen(name, calls).symbols : undefined;
  } catch {
    return undefined;
  }
}
