/** Builds a corpus cold into a cache, and then from that cache as if on another machine. */

import { join } from "node:path";
import { remove } from "../../src/platform/files/files.ts";
import type { Invocation } from "../../src/platform/process/process.ts";
import { capture } from "../../src/platform/process/tool.ts";
import { startNginx } from "../support/nginx.ts";
import { type Corpus, prepare } from "./corpus.ts";

const NOBODY = "65534";

/** Gives the exit code. `afterwards` is a shell command for the second project, with `$CAIRN`. */
export async function measureCache(
  corpus: Corpus,
  cairn: string,
  { scratch, afterwards, signal }: { scratch: string; afterwards?: string; signal: AbortSignal },
): Promise<number> {
  await using nginx = await startNginx(join(scratch, "nginx"));
  const build = async (name: string, isWriter: boolean) => {
    const home = join(scratch, name);
    const executable = join(home, "cairn");
    const plain = prepare(corpus, executable, home);
    Deno.copyFileSync(cairn, executable);
    const variables = {
      ...plain.variables,
      CAIRN: executable,
      CAIRN_UNPACK_DIR: join(home, "unpacked"),
      CAIRN_CACHE_URL: nginx.url,
      CAIRN_CACHE_WRITE: `${isWriter}`,
      CAIRN_CACHE_TOKEN: undefined,
      HOME: home,
      USER: name,
      LOGNAME: name,
    };
    const asUser = isWriter ? [] : await handOver(scratch, home);
    const start = (...words: string[]) => {
      const [program, ...rest] = [...asUser, ...words];
      return timed({ ...plain, program: program!, arguments: rest, variables }, signal);
    };
    // The first start unpacks the executable, which is no part of a build.
    await start(executable, "--version");
    const result = await start(executable, ...plain.arguments, "--explain");
    console.log(`${name}: ${result.seconds.toFixed(1)} s. ${/^Cache: .*/m.exec(result.text)?.[0]}`);
    return { ...result, home, start };
  };

  const cold = await build("writer", true);
  for (const [line] of cold.text.matchAll(/^.* is bound to .*/gm)) console.log(line);
  remove(cold.home);
  const warm = await build("second-reader", false);
  const steps = warm.text.matchAll(/^([\w-]+)\S*: (?:compile|build)\b/gm);
  const compiled = new Set([...steps].map(([, name]) => name));
  console.log(`dependencies compiled: ${compiled.size} ${[...compiled].join(" ")}`);
  console.log(`ratio: ${(warm.seconds / cold.seconds).toFixed(3)}`);
  if (afterwards) console.log((await warm.start("sh", "-ec", afterwards)).text);
  return compiled.size === 0 ? 0 : 1;
}

/** Gives the words that run a command as another user. Only the superuser can have any. */
async function handOver(scratch: string, home: string): Promise<string[]> {
  if (Deno.uid() !== 0) return [];
  Deno.chmodSync(scratch, 0o755);
  await capture("change the owner", { program: "chown", arguments: ["-R", NOBODY, home] });
  return ["setpriv", `--reuid=${NOBODY}`, `--regid=${NOBODY}`, "--clear-groups"];
}

async function timed(
  invocation: Invocation,
  signal: AbortSignal,
): Promise<{ seconds: number; text: string }> {
  const lines: string[] = [];
  const startedAt = performance.now();
  await capture("finish the measurement", invocation, {
    signal,
    onLine: (line) => lines.push(line),
  });
  return { seconds: (performance.now() - startedAt) / 1000, text: lines.join("\n") };
}
