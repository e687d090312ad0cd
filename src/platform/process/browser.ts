/** Showing a local page in the user's browser. */

import { hostPlatform, type Platform } from "../platform.ts";
import { type Invocation, spawn } from "./process.ts";

function opener({ os }: Platform, page: string): Invocation {
  if (os === "windows") return { program: "cmd", arguments: ["/c", "start", "", page] };
  return { program: os === "osx" ? "open" : "xdg-open", arguments: [page] };
}

/** Does not wait, since an opener may last as long as the browser. */
export function openInBrowser(page: string): void {
  const detached = { stdin: "null", stdout: "null", stderr: "null", detached: true } as const;
  spawn(opener(hostPlatform, page), detached).unref();
}
