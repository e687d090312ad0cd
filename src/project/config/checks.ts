/** What is refused or warned of once all layers are known. */

import { CairnError } from "../../platform/error.ts";
import { readBytes } from "../../platform/files/files.ts";
import { detectEncoding } from "../../platform/text/text.ts";
import type { Emit } from "../../report/events.ts";
import { knownArchitecture } from "./architectures.ts";
import type { Configuration } from "./configuration.ts";
import { requireOwnership } from "./ownership.ts";
import { refusal } from "./support.ts";
import { type KeyName, keyNames, keys } from "./table.ts";

export function checkConfiguration(configuration: Configuration, emit: Emit): void {
  refuseUnsupported(configuration);
  if (!configuration.get("allow-different-user")) {
    requireOwnership(configuration.stackRoot);
    requireOwnership(configuration.workDirectory);
  }
  const warn = (key: KeyName, text: string, hint?: string) =>
    emit({ kind: "message", level: "warning", text, hint, place: configuration.place(key) });
  if (configuration.get("allow-newer-deps") && !configuration.get("allow-newer")) {
    warn("allow-newer-deps", "`allow-newer-deps` has no effect without `allow-newer: true`");
  }
  const arch = configuration.get("arch");
  if (!knownArchitecture(arch) && configuration.get("notify-if-arch-unknown")) {
    const hint = "If it is meant, set `notify-if-arch-unknown: false`.";
    warn("arch", `Cabal knows no processor called \`${arch}\``, hint);
  }
  const message = configuration.get("user-message")?.trim();
  if (message) warn("user-message", message);
}

/** Bytes that are not UTF-8 could be of any code page. That matters unless they are in a comment. */
export function warnOfGuessedText(file: string, emit: Emit): void {
  const bytes = readBytes(file);
  if (!bytes || detectEncoding(bytes) !== "utf-8") return;
  const line = new TextDecoder().decode(bytes).split(/\r\n?|\n/)
    .findIndex((text) => text.replace(/(^|\s)#.*/, "").includes("\ufffd")) + 1;
  if (line === 0) return;
  const text = "This line is not UTF-8, and was read as Windows-1252";
  const hint = "Save the file as UTF-8.";
  emit({ kind: "message", level: "warning", text, hint, place: { file, line } });
}

/** A key that is not served may still be set to its default, which asks for nothing. */
function refuseUnsupported(configuration: Configuration): void {
  for (const key of keyNames) {
    const origin = configuration.origin(key);
    const reason = origin && refusal(keys[key].support);
    if (!reason) continue;
    if (JSON.stringify(configuration.get(key)) === JSON.stringify(configuration.default(key))) {
      continue;
    }
    const name = "flag" in origin ? origin.flag : "variable" in origin ? origin.variable : key;
    throw new CairnError("C-1101", `Cannot use \`${name}\`: ${reason}`, {
      place: configuration.place(key),
    });
  }
}
