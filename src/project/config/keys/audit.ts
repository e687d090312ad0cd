/** What `audit` reads, and what it lets pass. */

import { key } from "../key.ts";
import { list, matching } from "../shapes.ts";
import { urlOrPath } from "../source_shapes.ts";
import { standIn, works } from "../support.ts";

const OSV_EXPORT =
  "https://github.com/haskell/security-advisories/archive/refs/heads/generated/osv-export.tar.gz";

export const auditKeys = {
  "cairn.audit.advisories": key(
    urlOrPath,
    OSV_EXPORT,
    "The security advisories: a folder of OSV files, or an archive of them.",
    standIn,
  ),
  "cairn.audit.waive": key(
    list(matching("an advisory's id, such as `HSEC-2023-0007`", /^[a-z\d]+-[\w:.-]+$/i)),
    [],
    "Advisories that do not fail an audit.",
    works,
    { merge: "highest-last" },
  ),
};
