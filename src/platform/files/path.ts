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

/** Where `Setup copy --destdir` puts what belongs at an absolute path: Cabal drops its drive. */
export function stagedPath(
  staging: string,
  path: string,
  platform: { readonly os: string } = Deno.build,
): string {
  const drive = /^(?:[\\/]{2}\?[\\/])?[a-z]:|^[\\/]{2}(?:\?[\\/]UNC[\\/])?[^\\/]+/i;
  return pathsOf(platform).join(
    staging,
    platform.os === "windows" ? path.replace(drive, "") : path,
  );
}
