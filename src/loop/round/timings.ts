/** `--timings`: the events of one attempt, kept as a page in the work directory. */

import { CairnError } from "../../platform/error.ts";
import { writeAtomically } from "../../platform/files/files.ts";
import { basename, join } from "../../platform/files/path.ts";
import { stateDirectory } from "../../platform/files/state_folders.ts";
import type { Configuration } from "../../project/config/configuration.ts";
import type { Emit } from "../../report/events.ts";
import { timingsPage } from "../../report/timings/page.ts";
import { Timeline } from "../../report/timings/timeline.ts";

export class Timings extends Timeline {
  /** A page that cannot be written is a warning, so that it never hides the build's own result. */
  write(configuration: Configuration, show: Emit): void {
    const file = join(stateDirectory(configuration), "timings.html");
    const page = timingsPage(this, basename(configuration.projectRoot), configuration.get("jobs"));
    try {
      writeAtomically(file, page);
      show({ kind: "message", level: "info", text: `The timings are in ${file}` });
    } catch (error) {
      if (!(error instanceof CairnError)) throw error;
      show({ kind: "message", level: "warning", text: error.message });
    }
  }
}
