import type { Hash } from "node:crypto";
import { plainSha256 } from "./sha256.ts";

/** Loading it takes as long as starting Deno does, so a build goes without for as long as it can. */
let native: Pick<typeof import("node:crypto"), "createHash"> | undefined;
/** How many more bytes are quicker to hash than that is to load. */
let allowance = 1_000_000;

/** For a moment in which there is nothing else to do. */
export async function preloadHashes(): Promise<void> {
  native ??= await import("node:crypto");
}

export function createHash(algorithm: "sha256" | "sha1" | "md5" = "sha256"): Hash {
  return (native ??= process.getBuiltinModule("node:crypto")).createHash(algorithm);
}

export function sha256(data: string | Uint8Array): string {
  if (native || (allowance -= data.length) < 0) return createHash().update(data).digest("hex");
  return plainSha256(typeof data === "string" ? new TextEncoder().encode(data) : data);
}

/** Reads in blocks, so that memory does not grow with the file. */
export function sha256OfFile(path: string): string {
  using file = Deno.openSync(path);
  if (!native && file.statSync().size < allowance) return sha256(Deno.readFileSync(path));
  const hash = createHash();
  for (let count; (count = file.readSync(block)) !== null;) hash.update(block.subarray(0, count));
  return hash.digest("hex");
}

const block = new Uint8Array(1 << 18);

/** A name for a JSON value that is short enough for a folder: 80 bits of its SHA-256. */
export function fingerprint(value: unknown): string {
  return sha256(JSON.stringify(value)).slice(0, 20);
}

/** A 32-bit hash, for names where a collision only costs time. It loads nothing. */
export function quickHash(text: string): number {
  let hash = 0;
  for (let index = 0; index < text.length; index++) {
    hash = (Math.imul(hash, 31) + text.charCodeAt(index)) >>> 0;
  }
  return hash;
}

/**
 * Stands for a text that is only ever compared, and may hold a password. It loads nothing, and its
 * 128 bits rule out accidents, though not forgery.
 */
export function quickFingerprint(text: string): string {
  return [0x85ebca6b, 0xc2b2ae35, 0x27d4eb2f, 0x9e3779b1].map((multiplier) => {
    let hash = text.length;
    for (let index = 0; index < text.length; index++) {
      hash = Math.imul(hash ^ text.charCodeAt(index), multiplier);
      hash ^= hash >>> 15;
    }
    return (hash >>> 0).toString(36);
  }).join("-");
}
