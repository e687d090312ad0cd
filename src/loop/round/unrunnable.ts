/** Why a file cannot be run. The system's own answer is "not found" for half of the causes. */

import { describeCause, isMissing } from "../../platform/error.ts";
import { Inputs } from "../../platform/files/inputs.ts";
import { basename, resolve } from "../../platform/files/path.ts";

export interface Unrunnable {
  readonly cause: string;
  readonly hint?: string;
}

/** Linux reads no more of a `#!` line than this. */
const HEAD_BYTES = 256;

/** `searchPath` is where `env` will look, and `directory` is where the file will be run from. */
export function whyUnrunnable(
  path: string,
  searchPath: readonly string[],
  directory: string,
): Unrunnable | undefined {
  try {
    const { isDirectory, isFile, mode } = Deno.statSync(path);
    if (isDirectory) {
      // Throws if the folder cannot be read, which is then the better explanation.
      Array.from(Deno.readDirSync(path));
      return { cause: "it is a folder" };
    }
    if (!isFile) return { cause: "it is not a regular file" };
    if (Deno.build.os === "windows") return undefined;
    if (!(mode! & 0o111)) {
      return { cause: "it has no execute bit", hint: "Set it with `chmod +x`." };
    }
  } catch (error) {
    return { cause: isMissing(error) ? describeMissing(path) : describeCause(error) };
  }
  return faultInFirstLine(readFirstLine(path), searchPath, directory);
}

function faultInFirstLine(
  line: string,
  searchPath: readonly string[],
  directory: string,
): Unrunnable | undefined {
  if (line.startsWith("\ufeff#!")) {
    return { cause: "a byte-order mark comes before its `#!` line", hint: "Save it without one." };
  }
  if (!line.startsWith("#!")) return undefined;
  if (line.endsWith("\r")) {
    return { cause: "its `#!` line ends in CRLF", hint: "Save it with Unix line ends." };
  }
  const [interpreter, argument] = line.slice(2).trim().split(/[ \t]+/);
  if (!interpreter) return { cause: "its `#!` line names no interpreter" };
  const files = new Inputs();
  const presence = files.presence(resolve(directory, interpreter));
  if (presence !== "executable") {
    const fault = presence === "absent" ? "does not exist" : "is not executable";
    return { cause: `its \`#!\` line names \`${interpreter}\`, which ${fault}` };
  }
  const searches = basename(interpreter) === "env" && /^[^-/=][^/=]*$/.test(argument ?? "");
  if (searches && !files.which(argument!, searchPath)) {
    return { cause: `its \`#!\` line names \`${argument}\`, which is not on the PATH` };
  }
  return undefined;
}

function describeMissing(path: string): string {
  try {
    return `it is a link to \`${Deno.readLinkSync(path)}\`, which does not exist`;
  } catch {
    return "it does not exist";
  }
}

function readFirstLine(path: string): string {
  try {
    using file = Deno.openSync(path);
    const head = new Uint8Array(HEAD_BYTES);
    const bytes = head.subarray(0, file.readSync(head) ?? 0);
    return new TextDecoder("utf-8", { ignoreBOM: true }).decode(bytes).split("\n")[0]!;
  } catch {
    // A binary can be run without being readable.
    return "";
  }
}
