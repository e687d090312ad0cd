import { CairnError } from "../../platform/error.ts";
import { writeAtomically } from "../../platform/files/files.ts";
import { dirname, join, relative } from "../../platform/files/path.ts";
import { stateDirectory } from "../../platform/files/state_folders.ts";
import { loadPackageFiles } from "../../project/project.ts";
import type { CommandSession } from "../command_session.ts";
import { examine, pack, packageIn } from "../distributions.ts";

export async function run(session: CommandSession): Promise<number> {
  const { operands } = session.line;
  const context = await session.context();
  const files = operands.length > 0
    ? await Promise.all(operands.map((folder) => packageIn(session, context, folder)))
    : await loadPackageFiles(context);
  if (files.length === 0) {
    throw new CairnError("C-1214", "Cannot pack anything: the project has no packages", {
      hint: "Name a package's folder, as in `cairn sdist .`.",
    });
  }
  // Scripts find an archive by adding `path --dist-dir` to its package's folder.
  const { configuration } = context;
  const dist = relative(configuration.projectRoot, stateDirectory(configuration));
  for (const file of files) {
    const distribution = await pack(context, file);
    await examine(session, context, distribution, "sdist");
    const path = join(dirname(file.file), dist, `${distribution.id}.tar.gz`);
    writeAtomically(path, distribution.tarball);
    context.emit({ kind: "message", level: "info", text: `Wrote the source archive ${path}` });
  }
  return 0;
}
