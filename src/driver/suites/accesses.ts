/** Observes which files a run of a suite asks for, with a library that is loaded into it. */

import { CairnError, tolerate } from "../../platform/error.ts";
import {
  exists,
  move,
  readText,
  remove,
  temporaryName,
  writeIfChanged,
} from "../../platform/files/files.ts";
import { join } from "../../platform/files/path.ts";
import { sharedDirectory } from "../../platform/files/state_folders.ts";
import { quickFingerprint } from "../../platform/hash.ts";
import type { Variables } from "../../platform/process/process.ts";
import { run } from "../../platform/process/tool.ts";
import type { Build } from "../../rules/build.ts";
import { OBSERVER_SOURCE } from "./observer_source.ts";

export interface Access {
  readonly use: "read" | "list" | "look";
  /** As the suite named it, so a relative one starts from its folder. */
  readonly path: string;
  /** What was there: nothing, a directory, a file or something other. */
  readonly type: "a" | "d" | "f" | "o";
  /** Its time, size and inode at that moment. */
  readonly stamp: string;
}

export interface Accesses {
  /** Whether every process was observed, and none used a call that hides what it reads. */
  readonly isComplete: boolean;
  readonly startsPrograms: boolean;
  /** The first of each kind, without those to what the run itself had written by then. */
  readonly accesses: readonly Access[];
  readonly written: ReadonlySet<string>;
  readonly variables: readonly string[];
}

const USES: Record<string, Access["use"]> = { r: "read", m: "read", l: "list", s: "look" };
const LINE = /^(.) (.) (-?\d+ \d+) (\d+) (.*)$/s;
const NOT_FILES = /^\/(proc|sys|dev)(\/|$)/;

/**
 * A line's letter says that a path is read (`r`), moved (`m`), listed (`l`), looked at (`s`) or
 * written (`w`), or a variable read (`v`); that a program is to be started (`x`), could not be (`n`)
 * or has begun (`b`); or that something cannot be followed (`?`).
 */
export function parseAccesses(text: string, locate: (path: string) => string): Accesses {
  const counts: Record<string, number> = { b: 0, x: 0, n: 0, "?": 0 };
  const accesses = new Map<string, Access>();
  const [written, variables] = [new Set<string>(), new Set<string>()];
  for (const line of new Set(text.split("\0").filter((each) => !count(each)))) {
    const [, letter, type, stamp, inode, path] = LINE.exec(line) ?? [];
    // A name that is not UTF-8 cannot be looked at again.
    if (path === undefined || path.includes("\ufffd")) counts["?"]! += Number(line !== "");
    else if (letter === "v") variables.add(path);
    else if (letter === "w") written.add(locate(path));
    else if (!NOT_FILES.test(path) && !written.has(locate(path))) {
      // What is in a folder that was moved is then read under other names.
      if (letter === "m" && type === "d") counts["?"]!++;
      const use = USES[letter!]!;
      const access = { use, path, type, stamp: `${stamp} ${Number(inode)}` } as Access;
      accesses.getOrInsert(`${use} ${path}`, access);
    }
  }
  function count(line: string): boolean {
    return line.charAt(0) in counts && ++counts[line.charAt(0)]! > 0;
  }
  return {
    isComplete: counts["?"] === 0 && counts.b === 1 + counts.x! - counts.n!,
    startsPrograms: counts.x! > 0,
    accesses: [...accesses.values()],
    written,
    variables: [...variables],
  };
}

/** The variables that have a run noted in a file, and what takes that file's text. */
export async function beginObserving(
  build: Build,
  subject: string,
  directory: string,
): Promise<{ variables: Variables; end(): string }> {
  const library = await observerOf(build);
  const file = join(build.layout.state, "accesses", `${Deno.pid}-${quickFingerprint(subject)}`);
  const isReady = library && tolerate(() => writeIfChanged(file, "")) !== undefined;
  if (!isReady) return { variables: {}, end: () => "" };
  return {
    variables: { LD_PRELOAD: library, CAIRN_ACCESSES: file, CAIRN_ACCESSES_FROM: directory },
    end() {
      const text = tolerate(() => readText(file)) ?? "";
      tolerate(() => remove(file));
      return text;
    },
  };
}

const compilations = new Map<string, Promise<boolean>>();

/** It is compiled once for a Stack root, by the C compiler that GHC needs anyway. */
export async function observerOf(
  { context, project }: Pick<Build, "context" | "project">,
): Promise<string | undefined> {
  const { os, arch } = Deno.build;
  if (os !== "linux" || arch !== "x86_64" || Deno.env.has("LD_PRELOAD")) return undefined;
  const { programs: { cc }, info } = project.toolchain;
  const name = quickFingerprint(`${cc} ${info.LibDir} ${OBSERVER_SOURCE}`);
  const library = join(sharedDirectory(context.configuration), "observers", `${name}.so`);
  // The loader splits its list at these.
  if (/[\s:$]/.test(library)) return undefined;
  if (exists(library)) return library;
  await compilations.getOrInsertComputed(library, () => compile(cc, library));
  return exists(library) ? library : undefined;
}

/** Without the C library's start files it names no version of that, and so loads into any program. */
async function compile(cc: string, library: string): Promise<boolean> {
  const made = temporaryName(library);
  const source = `${made}.c`;
  const options = "-shared -fPIC -nostdlib -fno-stack-protector -U_FORTIFY_SOURCE -w".split(" ");
  try {
    writeIfChanged(source, OBSERVER_SOURCE);
    const words = [...options, "-o", made, source, "-Wl,--no-as-needed", "-ldl"];
    const { code } = await run({ program: cc, arguments: words });
    if (code === 0) move(made, library);
    return code === 0;
  } catch (error) {
    if (!(error instanceof CairnError)) throw error;
    return false;
  } finally {
    for (const path of [source, made]) tolerate(() => remove(path));
  }
}
