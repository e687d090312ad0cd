/** An upload cannot be undone, so every item is made and checked before the first is sent. */

import { findCredentials, offerToSave } from "../../commands/publish/credentials.ts";
import { type Distribution, readDistribution } from "../../commands/publish/distribution.ts";
import { Hackage } from "../../commands/publish/hackage.ts";
import { CairnError } from "../../platform/error.ts";
import { readBytes, stat } from "../../platform/files/files.ts";
import { resolve } from "../../platform/files/path.ts";
import type { Context } from "../../project/context.ts";
import { loadEnvironment } from "../../project/environment.ts";
import { packageId } from "../../project/plan/names.ts";
import { hackageDocumentation } from "../../rules/haddock/hackage.ts";
import type { CommandSession } from "../command_session.ts";
import { examine, pack, packageIn } from "../distributions.ts";

type Upload = (hackage: Hackage) => Promise<void>;

export async function run(session: CommandSession): Promise<number> {
  const { line } = session;
  const context = await session.context();
  const prepare = line.isOn("documentation") ? documentationUpload : packageUpload;
  const uploads: Upload[] = [];
  for (const item of line.operands) uploads.push(await prepare(session, context, item));
  session.settle();
  const credentials = await findCredentials(context);
  const hackage = new Hackage(context, credentials, line.isOn("candidate"));
  for (const upload of uploads) await upload(hackage);
  await offerToSave(context, credentials);
  return 0;
}

async function packageUpload(
  session: CommandSession,
  context: Context,
  item: string,
): Promise<Upload> {
  const distribution = await distributionAt(session, context, item);
  await examine(session, context, distribution, "upload");
  const { id, revision } = distribution;
  if (revision && session.line.isOn("candidate")) {
    const text = `A candidate has no revisions, so \`${id}\` goes without the added bounds`;
    context.emit({ kind: "message", level: "warning", text });
  }
  return async (hackage) => {
    const isPublished = await hackage.uploadPackage(distribution) &&
      !session.line.isOn("candidate");
    if (revision && isPublished) await hackage.uploadRevision(distribution, revision);
  };
}

async function distributionAt(
  session: CommandSession,
  context: Context,
  item: string,
): Promise<Distribution> {
  const path = resolve(session.options.directory, item);
  const found = stat(path);
  if (found?.isDirectory) return await pack(context, await packageIn(session, context, path));
  if (found?.isFile) return await readDistribution(path);
  throw new CairnError("S-3179", `Cannot upload \`${item}\`: there is no such folder or archive`);
}

async function documentationUpload(
  session: CommandSession,
  context: Context,
  folder: string,
): Promise<Upload> {
  const file = await packageIn(session, context, folder);
  const id = packageId(file);
  const { layout } = await loadEnvironment(context);
  const path = hackageDocumentation(layout, file);
  const archive = readBytes(path);
  if (archive) return (hackage) => hackage.uploadDocumentation(id, archive);
  throw new CairnError(
    "S-2837",
    `Cannot upload the documentation of \`${id}\`: \`${path}\` does not exist`,
    { hint: "Make it with `cairn haddock --haddock-for-hackage`." },
  );
}
