import * as posix from "./posix_path.ts";

type Paths = typeof posix;

/** The rules for paths on an operating system, which need not be this one. */
export function pathsOf({ os }: { readonly os: string }): Paths {
  return os === "windows" ? process.getBuiltinModule("node:path").win32 : posix;
}

export const { basename, dirname, extname, isAbsolute, join, normalize, relative, resolve }: Paths =
  pathsOf(Deno.build);

export const separator: string = Deno.build.os === "windows" ? "\\" : "/";
/** What separates the entries of `PATH`. */
export const delimiter: string = Deno.build.os === "windows" ? ";" : ":";

/** Whether `path` is `directory` or lies below it. Both are absolute and normal. */
export function isInside(directory: string, path: string): boolean {
  const prefix = directory.endsWith(separator) ? directory : directory + separator;
  return path === directory || path.startsWith(prefix);
}
