/** What Linux's `/proc` says of running processes. One that has ended has nothing to say. */

import { readDirectory } from "../../src/platform/files/files.ts";

/** Deno starts processes from its main thread. */
export function childrenOf(pid: number | string): string[] {
  return read(`/proc/${pid}/task/${pid}/children`).match(/\d+/g) ?? [];
}

export function threadsOf(pid: number | string): string[] {
  return readDirectory(`/proc/${pid}/task`).map(({ name }) => `/proc/${pid}/task/${name}`);
}

export function commandLine(pid: string): string {
  return read(`/proc/${pid}/cmdline`);
}

/** `folder` is that of a process or a thread. */
export function stateOf(folder: string): string {
  return /.*\) (\S)/s.exec(read(`${folder}/stat`))?.[1] ?? "Z";
}

/** Of the main thread. */
export function processorMilliseconds(pid: number): number {
  return parseInt(read(`/proc/${pid}/schedstat`)) / 1e6;
}

/** The most memory that the process has had, without what it started. */
export function peakBytes(pid: number): number | undefined {
  return bytes(`${pid}`, "VmHWM");
}

/** The memory of every GHCi at or below a process. GHC's code, which they share, counts once. */
export function compilerBytes(pid: number): number | undefined {
  const family = new Set([`${pid}`]);
  for (const each of family) childrenOf(each).forEach((child) => family.add(child));
  const compilers = [...family].filter((each) => commandLine(each).includes("\0--interactive\0"));
  if (compilers.length === 0) return undefined;
  const code = Math.max(...compilers.map((each) => bytes(each, "RssFile") ?? 0));
  return compilers.reduce((sum, each) => sum + (bytes(each, "RssAnon") ?? 0), code);
}

function bytes(pid: string, field: string): number | undefined {
  const match = new RegExp(`^${field}:\\s*(\\d+) kB`, "m").exec(read(`/proc/${pid}/status`));
  return match ? Number(match[1]) * 1024 : undefined;
}

function read(path: string): string {
  try {
    return Deno.readTextFileSync(path);
  } catch {
    return "";
  }
}
