/** Finds a template by its name: on this machine, at an address, or in a hosted repository. */

import { CairnError, withErrorCode } from "../../platform/error.ts";
import { readBytes, stat, writeAtomically } from "../../platform/files/files.ts";
import { join, resolve } from "../../platform/files/path.ts";
import { sharedDirectory } from "../../platform/files/state_folders.ts";
import { fingerprint } from "../../platform/hash.ts";
import { downloadBytes, DownloadError } from "../../platform/network/http.ts";
import { showUrl } from "../../platform/network/http_client.ts";
import { isUrl } from "../../platform/network/url.ts";
import { decodeText } from "../../platform/text/text.ts";
import type { Context } from "../../project/context.ts";

const EXTENSION = ".hsfiles";
const LARGEST_TEMPLATE = 32 << 20;
const HOSTED = /^(?:(github|gitlab|bitbucket|codeberg):)?(?:(\w[\w.-]*)\/)?(\w[\w.-]*)$/;

/** Where a template that is not a local file would be. */
export function templateUrl(name: string): string | undefined {
  if (isUrl(name)) return name;
  const [, service = "github", user = "commercialhaskell", file] = HOSTED.exec(name) ?? [];
  if (!file) return undefined;
  const repository = `${user}/stack-templates`;
  return {
    github: `https://api.github.com/repos/${repository}/contents/`,
    gitlab: `https://gitlab.com/${repository}/raw/master/`,
    bitbucket: `https://bitbucket.org/${repository}/raw/master/`,
    codeberg: `https://codeberg.org/${repository}/raw/`,
  }[service] + withExtension(file);
}

export function localTemplate(name: string, directory: string): string | undefined {
  const path = resolve(directory, withExtension(name));
  return stat(path)?.isFile ? decodeText(readBytes(path)!) : undefined;
}

/** Always asks the server, and falls back on the copy from the last time. */
export async function downloadTemplate(context: Context, name: string): Promise<string> {
  const { configuration, emit, signal } = context;
  const url = templateUrl(name);
  if (!url) {
    const cause = `there is no file \`${withExtension(name)}\``;
    throw new CairnError("S-3650", `Cannot use the template \`${name}\`: ${cause}`, {
      hint: "`cairn templates` lists the ways to name one.",
    });
  }
  const copy = join(sharedDirectory(configuration), "templates", fingerprint(url) + EXTENSION);
  const fetchFrom = (address: string) =>
    downloadBytes(address, {
      what: `the template \`${showUrl(name)}\``,
      // This has GitHub's API send the file itself.
      headers: { accept: "application/vnd.github.raw, */*" },
      limit: LARGEST_TEMPLATE,
      signal,
    });
  try {
    const bytes = await fetchFrom(url).catch((error) => {
      if (error.status !== 404 || url.endsWith(EXTENSION)) throw error;
      return fetchFrom(withExtension(url));
    });
    writeAtomically(copy, bytes);
    return decodeText(bytes);
  } catch (error) {
    const bytes = error instanceof DownloadError && readBytes(copy);
    if (!bytes) return withErrorCode("S-1688")(error);
    emit({ kind: "message", level: "warning", text: `${error.message}; using the last copy` });
    return decodeText(bytes);
  }
}

function withExtension(name: string): string {
  return name.endsWith(EXTENSION) ? name : name + EXTENSION;
}
