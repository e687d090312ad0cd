/** Cairn's own settings. All sit under `cairn:`, so that Stack has one unknown key to pass over. */

import { key } from "../key.ts";
import { boolean } from "../shapes.ts";
import { works } from "../support.ts";

export const cairnKeys = {
  "cairn.explain": key(boolean, false, "Say why each step runs.", works, {
    flag: "--[no-]explain",
  }),
};
