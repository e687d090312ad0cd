import { exists, makeDirectory, replaceFile, stat, walk } from "../../platform/files/files.ts";
import { dirname, join } from "../../platform/files/path.ts";
import { sha256OfFile } from "../../platform/hash.ts";
import type { PlannedPackage } from "../../project/plan/plan.ts";
import type { Build } from "../build.ts";

/** Packages write into their own folder when they are built, so each build has its own copy. */
export async function writableSource(
  build: Build,
  planned: PlannedPackage,
  copy: string,
): Promise<string> {
  if (exists(copy)) return copy;
  const original = await build.sourceOf(planned);
  // The instances of a Backpack library share one copy.
  if (exists(copy)) return copy;
  // With equal times, no `make` or `configure` finds a shipped file older than its source.
  const now = new Date();
  replaceFile(copy, (temporary) => {
    for (const name of walk(original)) {
      const [from, to] = [join(original, name), join(temporary, name)];
      makeDirectory(dirname(to));
      Deno.copyFileSync(from, to);
      if (Deno.build.os !== "windows") Deno.chmodSync(to, stat(from)!.mode! | 0o200);
      Deno.utimeSync(to, now, now);
    }
  });
  return copy;
}

/** Whether a copy that an earlier build left still has every file as it was. */
export function isFaithfulCopy(original: string, copy: string): boolean {
  return walk(original).every((name) =>
    exists(join(copy, name)) &&
    sha256OfFile(join(copy, name)) === sha256OfFile(join(original, name))
  );
}
