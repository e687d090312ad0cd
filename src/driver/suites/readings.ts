/** What a suite has read, in a form that any checkout can compare with its own files. */

import { tolerate } from "../../platform/error.ts";
import { realPath, stat } from "../../platform/files/files.ts";
import type { Inputs } from "../../platform/files/inputs.ts";
import { basename, dirname, isAbsolute, join } from "../../platform/files/path.ts";
import { quickFingerprint } from "../../platform/hash.ts";
import type { Context } from "../../project/context.ts";
import type { Access } from "./accesses.ts";

export type Reading = readonly [use: Access["use"], path: string, value: string];

/** Reading more than this takes longer than most suites do, so its stamp stands for it. */
const MOST_BYTES = 64 << 20;

export function locate(directory: string, path: string): string {
  if (!path.split("/").includes("..")) return join(isAbsolute(path) ? "/" : directory, path);
  // Where `..` leads depends on the links before it.
  const whole = isAbsolute(path) ? path : `${directory}/${path}`;
  const end = whole.lastIndexOf("/..") + 3;
  const cut = whole.lastIndexOf("/../") + 3;
  const at = end === whole.length ? end : cut;
  return join(tolerate(() => realPath(whole.slice(0, at))) ?? whole.slice(0, at), whole.slice(at));
}

/** What Cairn itself writes, in every round. */
export function ownPaths({ configuration, rerun }: Context): string[] {
  return [configuration.workDirectory, configuration.stackRoot, ...rerun?.written ?? []];
}

/** The state of a path for one use of it. What cannot be read equals nothing. */
export function valueOf(inputs: Inputs, use: Access["use"], path: string, own: string[]): string {
  return tolerate(() => {
    const presence = inputs.presence(path);
    if (presence === "absent" || (presence === "directory" && use !== "list")) return presence;
    if (presence === "directory") {
      const others = own.filter((each) => dirname(each) === path)
        .map((each) => `(?!${RegExp.escape(basename(each))}/?$)`).join("");
      return quickFingerprint(inputs.list(path, new RegExp(`^${others}`)).join("/"));
    }
    const size = stat(path)?.size ?? 0;
    if (use !== "read") return `${presence} ${size}`;
    return `${presence} ${size > MOST_BYTES ? inputs.stamp(path) : inputs.digest(path)}`;
  }) ?? crypto.randomUUID();
}

/** Whether the path is still as the suite found it. */
export function isAsFound({ use, type, stamp }: Access, path: string): boolean {
  const info = tolerate(() => stat(path));
  if (!info || type === "a") return !info && type === "a";
  if (type === "d" && use !== "list") return info.isDirectory;
  return type === "o" || stamp === `${info.mtime?.getTime()} ${info.size} ${info.ino}`;
}
