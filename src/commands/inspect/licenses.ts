/** Licences under the names that Stack prints, which are Cabal's from before SPDX. */

import type { Package } from "../../haskell/cabal/description.ts";
import { isAtLeast } from "../../haskell/cabal/format_version.ts";

const RENAMED: ReadonlyMap<string, string> = new Map([
  ["", "AllRightsReserved"],
  ["NONE", "AllRightsReserved"],
  ["BSD-2-Clause", "BSD2"],
  ["BSD-3-Clause", "BSD3"],
  ["GPL-2.0-only", "GPL-2"],
  ["GPL-3.0-only", "GPL-3"],
  ["LGPL-3.0-only", "LGPL-3"],
  ["AGPL-3.0-only", "AGPL-3"],
]);

export function licenseOf({ license, formatVersion }: Package): string {
  if (!isAtLeast(formatVersion, 2, 2)) return license || "UnspecifiedLicense";
  return RENAMED.get(license) ?? asOldLicense(license);
}

/** The old syntax is a word and a version. Stack reads those of installed packages with it. */
export function asOldLicense(text: string): string {
  const [, name] = /^([a-z\d]+(?:-\d+(?:\.\d+)*(?=-|$)|$))(?:-[a-z\d]+)*$/i.exec(text) ?? [];
  return name ?? text.replace(/[^\p{L}\d]/gu, "");
}
