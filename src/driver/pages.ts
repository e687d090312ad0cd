import { CairnError } from "../platform/error.ts";
import { openInBrowser } from "../platform/process/browser.ts";
import type { Context } from "../project/context.ts";

/** A page that cannot be opened has still been written, so that is no failure. */
export function openPage({ emit }: Context, page: string): void {
  try {
    openInBrowser(page);
  } catch (error) {
    if (!(error instanceof CairnError)) throw error;
    const hint = `Open ${page} yourself.`;
    emit({ kind: "message", level: "warning", text: error.message, hint });
  }
}
