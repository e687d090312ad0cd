/**
 * The part of `node:path` that Cairn uses, for POSIX. Loading that module takes about 15 ms, a
 * quarter of a build with nothing to do. A property test holds the two to the same answers.
 */

/** Whether a path has an empty name, `.` or `..` in it. Most have none, and need no work. */
const IRREGULAR = /\/\/|(?:^|\/)\.\.?(?:\/|$)|^$/;

export function isAbsolute(path: string): boolean {
  return path.startsWith("/");
}

export function normalize(path: string): string {
  if (!IRREGULAR.test(path)) return path;
  const names: string[] = [];
  for (const name of path.split("/")) {
    if (name === "" || name === ".") continue;
    if (name === ".." && names.length > 0 && names.at(-1) !== "..") names.pop();
    else if (name !== ".." || !isAbsolute(path)) names.push(name);
  }
  const end = path.endsWith("/") ? "/" : "";
  if (names.length === 0) return isAbsolute(path) ? "/" : `.${end}`;
  return (isAbsolute(path) ? "/" : "") + names.join("/") + end;
}

export function join(...parts: string[]): string {
  return normalize(parts.filter((part) => part !== "").join("/"));
}

export function resolve(...parts: string[]): string {
  const start = parts.findLastIndex(isAbsolute);
  return trimEnd(start < 0 ? join(Deno.cwd(), ...parts) : join(...parts.slice(start))) || "/";
}

export function relative(from: string, to: string): string {
  const names = (path: string) => resolve(path).split("/").filter((name) => name !== "");
  const [up, down] = [names(from), names(to)];
  let shared = 0;
  while (shared < up.length && up[shared] === down[shared]) shared++;
  return [...up.slice(shared).fill(".."), ...down.slice(shared)].join("/");
}

export function dirname(path: string): string {
  const slash = trimEnd(path).lastIndexOf("/");
  return slash > 0 ? path.slice(0, slash) : isAbsolute(path) ? "/" : ".";
}

export function basename(path: string, suffix?: string): string {
  const trimmed = trimEnd(path);
  const name = trimmed.slice(trimmed.lastIndexOf("/") + 1);
  return suffix && name !== suffix && name.endsWith(suffix) ? name.slice(0, -suffix.length) : name;
}

export function extname(path: string): string {
  const name = basename(path);
  const dot = name.lastIndexOf(".");
  return dot > 0 && name !== ".." ? name.slice(dot) : "";
}

function trimEnd(path: string): string {
  return path.endsWith("/") ? path.replace(/\/+$/, "") : path;
}
