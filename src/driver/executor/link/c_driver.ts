/** Finds out which command GCC runs for a link. */

import { basename, isAbsolute } from "../../../platform/files/path.ts";
import type { Call, Run } from "./call.ts";

/** With these the driver reads files of its own, or the linker calls the driver back. */
const NEEDS_DRIVER = /^(@|-Wl,(.*,)?@|--?specs|-B|-flto|-wrapper|--sysroot)/;
/** The plugin for link-time optimisation is given a new temporary name on every call. */
const RESOLUTION = /(?<=-plugin-opt=-fresolution=)\S+/;
/** In characters, and well within what Linux takes. */
const LONGEST = 500_000;

/**
 * `-###` shows the words for `collect2`, and `collect2` shows which linker it passes them to. The
 * answer stands only if the two agree. `scratch` is a file that either may overwrite.
 */
export async function linkerCall(
  driver: Call,
  scratch: string,
  run: Run,
): Promise<Call | undefined> {
  const { program, arguments: given } = driver;
  if (given.some((word) => NEEDS_DRIVER.test(word)) || given.join(" ").length > LONGEST) {
    return undefined;
  }
  const at = given.indexOf("-o") + 1;
  const ask = (option: string) => run({ program, arguments: [...given.with(at, scratch), option] });
  const [planned, tried] = await Promise.all([ask("-###"), ask("-Wl,--version")]);
  const commands = planned.stderr.split("\n").filter((line) => line.startsWith(" "));
  if (planned.code !== 0 || tried.code !== 0 || commands.length !== 1) return undefined;
  const [collector = "", ...collected] = quotedWords(commands[0]!);
  const words = collected.filter((word) => !word.startsWith("-fuse-ld="));
  const [, linker = "", passed = ""] = /^collect2 version .*\n(\S+) (.*)$/m.exec(tried.stderr) ??
    [];
  const isAgreed = passed.replace(" --version", "").replace(RESOLUTION, "") ===
    words.join(" ").replace(RESOLUTION, "");
  if (basename(collector) !== "collect2" || !isAbsolute(linker) || !isAgreed) return undefined;
  return {
    program: linker,
    arguments: words.map((word) =>
      word === scratch ? given[at]! : word.replace(RESOLUTION, () => scratch)
    ),
  };
}

/** As GCC shows a command, and as GHC writes a response file. */
export function quotedWords(text: string): string[] {
  return [...text.matchAll(/"((?:\\.|[^"\\])*)"|\S+/gs)]
    .map(([word, quoted]) => quoted?.replace(/\\(.)/gs, "$1") ?? word);
}
