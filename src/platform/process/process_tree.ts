/**
 * Finding and ending everything that a user's program started.
 *
 * Most such programs share Cairn's process group, since in a group of their own they would lose the
 * terminal. So they cannot be signalled as a group, and have to be picked out of the process table.
 */

import { sleep } from "../async/sleep.ts";
import { within } from "../async/within.ts";
import { reachable } from "../collections.ts";
import { outputSync, spawn } from "./process.ts";

interface ProcessEntry {
  readonly id: number;
  readonly parent: number;
  readonly group: number;
  /** Only the order of these means anything. */
  readonly started: number;
  /** Whether Ctrl-C at its terminal reaches it. */
  readonly inForeground: boolean;
  /** Known on Linux alone. */
  readonly session?: number;
}

/** What tells a program's processes from everyone else's. */
interface ProcessTree {
  /** The program itself, while it runs. */
  readonly root?: number;
  /** Resolves when the program has exited, which as a rule is the end of the whole tree. */
  readonly exited?: Promise<unknown>;
  /** Its process group, if it has one to itself. */
  readonly group?: number;
  /** Processes that lost their parent count only if they started no earlier than this. */
  readonly since: number;
  /** Text that is in the program's environment, and in no other's. */
  readonly mark?: string;
}

/** The time between TERM and KILL, and then for KILL to work. */
const GRACE_MS = 1500;
const POLL_MS = 20;

/**
 * Sends TERM to the whole tree, then KILL to what is left, and waits until it is gone. Tells
 * whether anything outlived the grace.
 */
export async function endProcessTree(tree: ProcessTree, graceMs = GRACE_MS): Promise<boolean> {
  if (Deno.build.os === "windows") return await endWindowsTree(tree.root).then(() => false);
  let killed = false;
  // A member stays one when its parent dies. The start time guards against a reused id.
  const known = new Map<number, number>();
  const began = performance.now();
  for (let waited = 0; waited < graceMs + GRACE_MS; waited = performance.now() - began) {
    const table = listProcesses();
    const roots = known.size === 0 ? table.filter(({ id }) => id === tree.root) : [];
    const members = withDescendants(table, [
      ...roots,
      ...table.filter(({ id, started }) => known.get(id) === started),
      ...table.filter(({ group }) => group === tree.group),
      ...findOrphans(table, tree),
    ]);
    if (members.length === 0) break;
    // What a signal handler starts in order to clean up is left to finish within the grace.
    const signal = known.size === 0 ? "SIGTERM" : waited > graceMs ? "SIGKILL" : undefined;
    killed ||= signal === "SIGKILL";
    // Signalling the group also reaches what has been started since the table was read.
    if (signal && tree.group) attempt(() => Deno.kill(-tree.group!, signal));
    for (const { id, started, group } of members) {
      known.set(id, started);
      if (signal && group !== tree.group) attempt(() => Deno.kill(id, signal));
    }
    await (signal === "SIGTERM" && tree.exited ? within(POLL_MS, tree.exited) : sleep(POLL_MS));
    // With no orphans to look for, this saves reading the whole table again.
    const ids = [...known.keys(), ...tree.group ? [-tree.group] : []];
    if (tree.since === Infinity && ids.every(isGone)) break;
  }
  return killed;
}

/** Of a process, or of a group if `id` is negative. */
function isGone(id: number): boolean {
  try {
    Deno.kill(id, 0);
    return false;
  } catch (error) {
    return error instanceof Deno.errors.NotFound;
  }
}

/** Kills all that carry the mark, with their descendants, and waits until they are gone. */
export async function killMarked(mark: string): Promise<void> {
  if (Deno.build.os === "windows") return;
  const known = new Map<number, number>();
  for (const began = performance.now(); performance.now() - began < 10 * GRACE_MS;) {
    const table = listProcesses().filter(({ id }) => id !== Deno.pid);
    const isMarked = markedBy(mark);
    const members = withDescendants(
      table,
      table.filter(({ id, started }) => known.get(id) === started || isMarked(id)),
    );
    if (members.length === 0) return;
    for (const { id, started } of members) {
      known.set(id, started);
      attempt(() => Deno.kill(id, "SIGKILL"));
    }
    await sleep(POLL_MS);
  }
}

function markedBy(mark: string): (id: number) => boolean {
  if (Deno.build.os === "linux") return (id) => carries(id, mark);
  const lines = askPs(["-A", "-E", "-ww", ...["pid=", "command="].flatMap(column)]);
  const ids = lines.filter((line) => line.includes(mark)).map((line) => parseInt(line));
  return (id) => ids.includes(id);
}

/** A process that is running, or that has exited and not been waited for. */
export function describeProcess(id: number): ProcessEntry | undefined {
  if (Deno.build.os === "windows") return undefined;
  if (Deno.build.os !== "linux") return listWithPs(["-p", String(id)])[0];
  return readProcess(id)?.entry;
}

/**
 * Processes whose parent has exited. They are Cairn's if they are in a group that Cairn leads, or
 * carry the mark. One that has started a session of its own is a daemon, and is left alone.
 */
function findOrphans(table: readonly ProcessEntry[], { since, mark }: ProcessTree): ProcessEntry[] {
  const groups = new Map(table.map(({ id, group }) => [id, group]));
  const session = table.find(({ id }) => id === Deno.pid)?.session;
  return table.filter((entry) => {
    if (entry.id === Deno.pid || entry.started < since || entry.session !== session) return false;
    // The other commands of a pipeline are in the group too, but have the same parent as Cairn.
    const adopted = entry.parent !== Deno.ppid && groups.get(entry.parent) !== Deno.pid;
    return (entry.group === Deno.pid && adopted) || (mark !== undefined && carries(entry.id, mark));
  });
}

function carries(id: number, mark: string): boolean {
  return attempt(() => Deno.readTextFileSync(`/proc/${id}/environ`))?.includes(mark) ?? false;
}

function withDescendants(table: readonly ProcessEntry[], roots: ProcessEntry[]): ProcessEntry[] {
  const children = Map.groupBy(table, ({ parent }) => parent);
  return [...reachable(roots, ({ id }) => children.get(id) ?? [])];
}

/** The processes that still run. */
function listProcesses(): ProcessEntry[] {
  if (Deno.build.os !== "linux") return listWithPs(["-A"]);
  return (attempt(() => [...Deno.readDirSync("/proc")]) ?? []).flatMap(({ name }) => {
    const found = /^\d+$/.test(name) ? readProcess(Number(name)) : undefined;
    return found && !found.exited ? [found.entry] : [];
  });
}

/** The fields are those of proc_pid_stat(5), after a name that may hold any character. */
function readProcess(id: number): { entry: ProcessEntry; exited: boolean } | undefined {
  const text = attempt(() => Deno.readTextFileSync(`/proc/${id}/stat`));
  if (!text) return undefined;
  const fields = text.slice(text.lastIndexOf(")") + 2).split(" ");
  const [state, parent, group, session, , foregroundGroup] = fields;
  const entry = {
    id,
    parent: Number(parent),
    group: Number(group),
    session: Number(session),
    started: Number(fields[19]),
    inForeground: group === foregroundGroup,
  };
  return { entry, exited: state === "Z" };
}

function listWithPs(selection: string[]): ProcessEntry[] {
  const args = [...selection, ...["pid=", "ppid=", "pgid=", "stat=", "lstart="].flatMap(column)];
  return askPs(args).flatMap((line) => {
    const [id, parent, group, state, ...started] = line.trim().split(/\s+/);
    if (!state || state.startsWith("Z")) return [];
    return [{
      id: Number(id),
      parent: Number(parent),
      group: Number(group),
      started: Date.parse(started.join(" ")),
      inForeground: state.includes("+"),
    }];
  });
}

function askPs(args: string[]): string[] {
  const ps = { program: "ps", arguments: args, variables: { LC_ALL: "C" } };
  return attempt(() => outputSync(ps))?.split("\n") ?? [];
}

const column = (name: string): string[] => ["-o", name];

async function endWindowsTree(root: number | undefined): Promise<void> {
  if (root === undefined) return;
  const taskkill = { program: "taskkill", arguments: ["/T", "/F", "/PID", String(root)] };
  await spawn(taskkill, { stdin: "null", stdout: "null", stderr: "null" }).status;
}

/** A process can vanish, or turn out to be another user's, between any two calls. */
function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}
