/** Downloads that time out, retry, and are verified before anyone can use them. */

import { CairnError, describeCause, type ErrorCode } from "../error.ts";
import { makeDirectory, remove, temporaryName } from "../files/files.ts";
import { dirname } from "../files/path.ts";
import { createHash } from "../hash.ts";
import { exchange, type HttpRequest, Refusal, showUrl } from "./http_client.ts";

/** What is known of a file beforehand. */
interface Expected {
  readonly sha256?: string;
  readonly sha1?: string;
  readonly size?: number;
}

export interface DownloadOptions extends HttpRequest {
  /** What is being fetched, for errors: "`text-2.1`", "the snapshot". */
  readonly what: string;
  readonly expected?: Expected;
  /** The most bytes to accept. */
  readonly limit?: number;
  readonly signal?: AbortSignal;
  readonly onProgress?: (done: number, total?: number) => void;
  /** The most to make, where fewer than usual are wanted. */
  readonly attempts?: number;
  /** How long the server may stay silent. */
  readonly patienceMs?: number;
}

interface Downloaded {
  readonly sha256: string;
  readonly size: number;
  readonly status: number;
}

/** `status` is the server's answer, if it gave one and that was the trouble. */
export class DownloadError extends CairnError {
  constructor(message: string, readonly status?: number, hint?: string, code?: ErrorCode) {
    super(code ?? (status ? "S-571" : "C-1050"), message, { hint });
  }
}

/** What arrived is not what was expected. */
export class WrongContent extends DownloadError {}

class Mismatch extends Refusal {
  constructor(message: string, readonly code: ErrorCode) {
    super(message);
  }
}

/** With pauses that double, these outlast an outage of 12.7 s, as Stack's do. */
const RETRIES = 7;
const PATIENCE_MS = 30_000;
const FIRST_PAUSE_MS = 100;
const LONGEST_PAUSE_MS = 60_000;
const MEMORY_LIMIT = 512 << 20;

/** Downloads to a file, which appears whole and verified or not at all. */
export async function download(
  url: string,
  path: string,
  options: DownloadOptions,
): Promise<Downloaded> {
  const temporary = temporaryName(path);
  makeDirectory(dirname(path));
  try {
    const result = await withRetries(url, options, async () => {
      using file = onDisk(() => Deno.createSync(temporary));
      return await receive(url, options, (chunk) => onDisk(() => writeAll(file, chunk)));
    });
    Deno.renameSync(temporary, path);
    return result;
  } finally {
    remove(temporary);
  }
}

export function downloadBytes(url: string, options: DownloadOptions): Promise<Uint8Array> {
  return withRetries(url, options, async () => {
    const chunks: Uint8Array[] = [];
    await receive(url, { limit: MEMORY_LIMIT, ...options }, (chunk) => chunks.push(chunk));
    return process.getBuiltinModule("node:buffer").Buffer.concat(chunks);
  });
}

/** How a file differs from what was expected, if it does. */
export function mismatch(expected: Expected, actual: Expected): string | undefined {
  const names = { sha256: "SHA-256", sha1: "SHA-1", size: "size" } as const;
  for (const key of ["sha256", "sha1", "size"] as const) {
    if (expected[key] === undefined || `${expected[key]}`.toLowerCase() === `${actual[key]}`) {
      continue;
    }
    return `expected the ${names[key]} \`${expected[key]}\`, but found \`${actual[key]}\``;
  }
  return undefined;
}

/** If there is a mismatch and this does not hold, it is in the size alone. */
export function hashDiffers(expected: Expected, actual: Expected): boolean {
  return mismatch({ ...expected, size: undefined }, actual) !== undefined;
}

export function writeAll(file: Deno.FsFile, bytes: Uint8Array): void {
  for (let done = 0; done < bytes.length;) done += file.writeSync(bytes.subarray(done));
}

function onDisk<T>(write: () => T): T {
  try {
    return write();
  } catch (cause) {
    throw new Refusal(`it cannot be saved: ${describeCause(cause)}`);
  }
}

class BadStatus extends Error {
  readonly status: number;
  readonly pauseMs: number;

  constructor({ status, statusText, headers }: Response) {
    super(`the server answered ${status} ${statusText}`.trim());
    this.status = status;
    this.pauseMs = 1000 * Number(headers.get("retry-after")) || 0;
  }
}

async function withRetries<T>(
  url: string,
  { what, signal, attempts = Infinity }: DownloadOptions,
  attempt: () => Promise<T>,
): Promise<T> {
  const most = Math.min(attempts, 1 + allowedRetries());
  for (let count = 1;; count++) {
    try {
      return await attempt();
    } catch (error) {
      signal?.throwIfAborted();
      const { status, pauseMs = 0 } = error instanceof BadStatus ? error : {} as Partial<BadStatus>;
      const mayPass = status
        ? status >= 500 || status === 408 || status === 429
        : !/invalid peer certificate/.test(reasonOf(error));
      if (error instanceof Refusal || !mayPass || count >= most) {
        const hint = status || error instanceof Refusal
          ? undefined
          : mayPass
          ? "Check the network, and `HTTPS_PROXY` if you need a proxy."
          : "If your network has a certificate authority of its own, name its file in `SSL_CERT_FILE`.";
        const message = `Cannot download ${what} from \`${showUrl(url)}\`: ${reasonOf(error)}`;
        if (error instanceof Mismatch) throw new WrongContent(message, status, hint, error.code);
        throw new DownloadError(message, status, hint);
      }
      const wait = Math.min(Math.max(pauseMs, FIRST_PAUSE_MS * 2 ** (count - 1)), LONGEST_PAUSE_MS);
      await process.getBuiltinModule("node:timers/promises").setTimeout(wait, null, { signal })
        .catch(() => signal?.throwIfAborted());
    }
  }
}

/** It shapes no result, so it stays out of `Inputs`. */
function allowedRetries(): number {
  const text = Deno.env.get("CAIRN_HTTP_RETRIES")?.trim();
  if (!text) return RETRIES;
  if (/^\d+$/.test(text)) return Number(text);
  throw new CairnError(
    "C-2500",
    `Cannot use \`CAIRN_HTTP_RETRIES\`: \`${text}\` is not a whole number`,
    {
      hint: `It is how often a failed download is tried again: ${RETRIES} times unless it is set.`,
    },
  );
}

/** The innermost cause, without the address, which may hold a password. */
export function reasonOf(error: unknown): string {
  if (error instanceof Error && error.cause) return reasonOf(error.cause);
  return describeCause(error).replace(
    /^error sending request.*? for (url )?\(?\S+( \(\S+\))?: /,
    "",
  );
}

async function receive(
  url: string,
  options: DownloadOptions,
  write: (chunk: Uint8Array) => void,
): Promise<Downloaded> {
  const { expected = {}, patienceMs = PATIENCE_MS, onProgress } = options;
  // A little more than the expected size is let through, so that the error can name the hash.
  const limit = expected.size === undefined ? options.limit : 2 * expected.size + (1 << 20);
  const silence = new AbortController();
  let timer: ReturnType<typeof setTimeout> | undefined;
  const heard = () => {
    clearTimeout(timer);
    const reason = `the server was silent for ${patienceMs / 1000} s`;
    timer = setTimeout(() => silence.abort(new Error(reason)), patienceMs);
  };
  try {
    heard();
    const signal = AbortSignal.any([silence.signal, ...options.signal ? [options.signal] : []]);
    const response = await exchange(url, options, signal);
    if (!response.ok) {
      await response.body?.cancel();
      throw new BadStatus(response);
    }
    const total = expected.size ?? (Number(response.headers.get("content-length")) || undefined);
    const [sha256, sha1] = [createHash(), expected.sha1 ? createHash("sha1") : undefined];
    let size = 0;
    for await (const chunk of response.body ?? []) {
      heard();
      size += chunk.length;
      if (size > (limit ?? Infinity)) throw new Refusal(`it has more than ${limit} bytes`);
      sha256.update(chunk);
      sha1?.update(chunk);
      write(chunk);
      onProgress?.(size, total);
    }
    const actual = { sha256: sha256.digest("hex"), sha1: sha1?.digest("hex"), size };
    const difference = mismatch(expected, actual);
    if (difference) {
      throw new Mismatch(difference, hashDiffers(expected, actual) ? "S-394" : "S-401");
    }
    return { sha256: actual.sha256, size, status: response.status };
  } finally {
    clearTimeout(timer);
  }
}
