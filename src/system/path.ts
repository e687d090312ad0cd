/** `node:path`, loaded on first use: it takes 10 ms, which matters when there is nothing to do. */

import type * as NodePath from "node:path";

const paths = (): typeof NodePath => process.getBuiltinModule("node:path");

export const join = (...parts: string[]): string => paths().join(...parts);
export const resolve = (...parts: string[]): string => paths().resolve(...parts);
export const relative = (from: string, to: string): string => paths().relative(from, to);
export const normalize = (path: string): string => paths().normalize(path);
export const dirname = (path: string): string => paths().dirname(path);
export const basename = (path: string, suffix?: string): string => paths().basename(path, suffix);
export const extname = (path: string): string => paths().extname(path);
export const isAbsolute = (path: string): boolean => paths().isAbsolute(path);

export const separator: string = Deno.build.os === "windows" ? "\\" : "/";
/** What separates the entries of `PATH`. */
export const delimiter: string = Deno.build.os === "windows" ? ";" : ":";

/** Whether `path` is `directory` or lies below it. Both are absolute and normal. */
export function isInside(directory: string, path: string): boolean {
  const prefix = directory.endsWith(separator) ? directory : directory + separator;
  return path === directory || path.startsWith(prefix);
}
