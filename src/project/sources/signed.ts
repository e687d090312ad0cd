/** The signed files of Hackage Security, which follows The Update Framework. */

import { sha256 } from "../../platform/hash.ts";
import { compareText } from "../../platform/text/order.ts";
import type { Blob } from "../config/source_shapes.ts";

/** The message says what is wrong with the server's files. */
export class Untrusted extends Error {}

interface Role {
  readonly keyids: readonly string[];
  readonly threshold: number;
}

export interface Metadata {
  readonly _type: string;
  readonly version: number;
  readonly expires?: string | null;
}

export interface Root extends Metadata {
  readonly keys: Readonly<Record<string, { keytype: string; keyval: { public: string } }>>;
  readonly roles: Readonly<Record<string, Role | undefined>>;
}

type Descriptions = Readonly<
  Record<string, { length: number; hashes: { sha256: string } } | undefined>
>;

export interface Listing extends Metadata {
  readonly meta: Descriptions;
}

export interface Mirrors extends Metadata {
  readonly mirrors: readonly { readonly urlbase: string }[];
}

interface Envelope<T> {
  readonly signed: T;
  readonly signatures: readonly { keyid: string; method: string; sig: string }[];
}

interface Trust {
  /** The keys that may have signed. A root file brings its own. */
  readonly keys?: Root["keys"];
  readonly role?: Role;
  /** The version that was trusted before, if any. */
  readonly previous?: Metadata;
  readonly ignoreExpiry: boolean;
}

export async function verify<T extends Metadata>(
  file: string,
  type: string,
  bytes: Uint8Array,
  { keys, role, previous, ignoreExpiry }: Trust,
): Promise<T> {
  const refuse = (cause: string) => new Untrusted(`\`${file}\` ${cause}`);
  try {
    const { signed, signatures }: Envelope<T> = JSON.parse(new TextDecoder().decode(bytes));
    if (signed._type !== type) throw refuse(`is not of the type \`${type}\``);
    const known = keys ?? (signed as Metadata as Root).keys;
    const message = new TextEncoder().encode(canonical(signed));
    const signers = new Set<string>();
    for (const { keyid, method, sig } of signatures) {
      const key = known[keyid];
      if (!key || sha256(canonical(key)) !== keyid) throw refuse("is signed by an unknown key");
      if (signers.has(keyid)) throw refuse("is signed twice by one key");
      if (method !== "ed25519" || !await isSignature(key.keyval.public, sig, message)) {
        throw refuse("has a bad signature");
      }
      signers.add(keyid);
    }
    const count = signers.intersection(new Set(role!.keyids)).size;
    if (!(count >= role!.threshold)) {
      throw refuse(`has ${count} of the ${role!.threshold} trusted signatures that it needs`);
    }
    if (!Number.isInteger(signed.version)) throw refuse("has no version");
    if (previous && signed.version < previous.version) {
      throw refuse(`has gone back from version ${previous.version} to ${signed.version}`);
    }
    if (!ignoreExpiry) checkExpiry(file, signed);
    return signed;
  } catch (error) {
    throw error instanceof Untrusted ? error : refuse("is not well formed");
  }
}

export function checkExpiry(file: string, { expires }: Metadata): void {
  if (expires && !(Date.parse(expires) > Date.now())) {
    throw new Untrusted(`\`${file}\` expired at ${expires}`);
  }
}

/** The hash and size that signed metadata gives for a file of the repository. */
export function described(descriptions: Descriptions | undefined, file: string): Blob {
  const description = descriptions?.[`<repo>/${file}`];
  const [sha256, size] = [description?.hashes?.sha256, description?.length];
  if (!/^[\da-f]{64}$/.test(sha256 ?? "") || !Number.isInteger(size)) {
    throw new Untrusted(`no signed hash describes \`${file}\``);
  }
  return { sha256: sha256!, size: size! };
}

/** Canonical JSON: keys are sorted, and only quotes and backslashes are escaped. */
function canonical(value: unknown): string {
  if (typeof value === "string") return `"${value.replace(/["\\]/g, "\\$&")}"`;
  if (Array.isArray(value)) return `[${value.map(canonical).join(",")}]`;
  if (value === null || typeof value !== "object") return JSON.stringify(value);
  const entries = Object.entries(value).sort(([left], [right]) => compareText(left, right));
  return `{${entries.map(([key, each]) => `${canonical(key)}:${canonical(each)}`).join(",")}}`;
}

async function isSignature(
  publicKey: string,
  signature: string,
  message: Uint8Array<ArrayBuffer>,
): Promise<boolean> {
  const raw = Uint8Array.fromBase64(publicKey);
  const key = await crypto.subtle.importKey("raw", raw, "Ed25519", false, ["verify"]);
  return await crypto.subtle.verify("Ed25519", key, Uint8Array.fromBase64(signature), message);
}
