/** Where a team cache's files are: behind HTTP's `GET` and `PUT`, behind gRPC, or in a folder. */

import { describeCause, isMissing } from "../../platform/error.ts";
import { temporaryName } from "../../platform/files/files.ts";
import { dirname, join } from "../../platform/files/path.ts";
import { downloadBytes, DownloadError } from "../../platform/network/http.ts";
import { authorization } from "../../platform/network/http_client.ts";
import type { ServerFailure } from "../../platform/remote_api/connection.ts";

export interface Server {
  /** Gives nothing if there is no such file. `limit` is its size, or for a record the most. */
  get(path: string, limit: number, signal: AbortSignal): Promise<Uint8Array | undefined>;
  put(path: string, bytes: Uint8Array<ArrayBuffer>, signal: AbortSignal): Promise<void>;
}

/** The message is a clause that names the cause. */
export class CacheFailure extends Error {
  constructor(message: string, readonly hint?: string) {
    super(message);
  }
}

/** Concerns one entry, so the cache can still serve others. */
export class BadEntry extends CacheFailure {}

/** A transfer that falls below this rate, in bytes a millisecond, is given up. */
const SLOWEST_RATE = 250;

export function openServer(url: string, timeoutMs: number): Server {
  const { get, put } = url.startsWith("file:")
    ? folderServer(process.getBuiltinModule("node:url").fileURLToPath(url))
    : url.startsWith("grpc")
    ? grpcServer(url, timeoutMs)
    : webServer(url.replace(/\/*$/, "/"), timeoutMs);
  const allowance = (size: number) => timeoutMs + size / SLOWEST_RATE;
  return {
    get: (path, limit, signal) =>
      withDeadline(allowance(limit), signal, (own) => get(path, limit, own)),
    put: (path, bytes, signal) =>
      withDeadline(allowance(bytes.length), signal, (own) => put(path, bytes, own)),
  };
}

/** A read from a mount that has gone away cannot be cancelled, so it is left behind. */
async function withDeadline<T>(
  ms: number,
  outer: AbortSignal,
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  outer.throwIfAborted();
  const deadline = new AbortController();
  const signal = AbortSignal.any([outer, deadline.signal]);
  const cause = `it did not answer in full within ${Math.round(ms / 1000)} s`;
  const timer = setTimeout(() => deadline.abort(new CacheFailure(cause)), ms);
  const stopped = new Promise<never>((_, reject) => signal.onabort = () => reject(signal.reason));
  try {
    return await Promise.race([work(signal), stopped]);
  } finally {
    clearTimeout(timer);
    signal.onabort = null;
  }
}

/** It shapes no result, so it stays out of `Inputs` and the configuration, which are saved. */
function cacheToken(): string | undefined {
  return Deno.env.get("CAIRN_CACHE_TOKEN")?.trim() || undefined;
}

function tokenHint(): string {
  return `${cacheToken() ? "Check" : "Set"} \`CAIRN_CACHE_TOKEN\`.`;
}

function grpcServer(url: string, timeoutMs: number): Server {
  const open = async () =>
    new (await import("./grpc_files.ts")).GrpcFiles(url, cacheToken(), timeoutMs);
  const fail = (error: ServerFailure) => {
    const isDenied = error.status === "unauthenticated" || error.status === "permission denied";
    throw new CacheFailure(describeCause(error), isDenied ? tokenHint() : undefined);
  };
  return {
    get: (...words) => open().then((files) => files.get(...words)).catch(fail),
    put: (...words) => open().then((files) => files.put(...words)).catch(fail),
  };
}

function webServer(base: string, timeoutMs: number): Server {
  const token = cacheToken();
  const headers: Record<string, string> = token ? { authorization: authorization(token) } : {};
  const common = { what: "it", headers, attempts: 1 };
  const failure = (error: unknown) => {
    if (!(error instanceof DownloadError)) return error;
    // A server chooses the words of its status, and may repeat what it was sent.
    const cause = error.status
      ? `the server answered ${error.status}`
      : error.message.slice(error.message.indexOf("`: ") + 3);
    if (error.status === 413) return new BadEntry(cause, "Let the server take larger uploads.");
    const isDenied = error.status === 401 || error.status === 403;
    return new CacheFailure(cause, isDenied ? tokenHint() : undefined);
  };
  return {
    get: (path, limit, signal) =>
      downloadBytes(base + path, {
        ...common,
        limit: limit + (1 << 20),
        signal,
        patienceMs: timeoutMs,
      })
        .catch((error) => {
          if (error instanceof DownloadError && error.status === 404) return undefined;
          throw failure(error);
        }),
    async put(path, body, signal) {
      const patienceMs = timeoutMs + body.length / SLOWEST_RATE;
      await downloadBytes(base + path, { ...common, method: "PUT", body, signal, patienceMs })
        .catch((error) => Promise.reject(failure(error)));
    },
  };
}

function folderServer(root: string): Server {
  const fail = (cause: unknown) => Promise.reject(new CacheFailure(describeCause(cause)));
  return {
    async get(path) {
      try {
        return await Deno.readFile(join(root, path));
      } catch (cause) {
        // A share that is not mounted is no empty cache.
        return await (isMissing(cause) ? Deno.stat(root).then(() => undefined, fail) : fail(cause));
      }
    },
    async put(path, bytes) {
      const file = join(root, path);
      const temporary = temporaryName(file);
      try {
        await Deno.stat(root);
        await Deno.mkdir(dirname(file), { recursive: true });
        await Deno.writeFile(temporary, bytes);
        await Deno.rename(temporary, file);
      } catch (cause) {
        await Deno.remove(temporary).catch(() => {});
        await fail(cause);
      }
    },
  };
}
