/** The last few uploads of one component, from which a branch that differs takes the nearest. Pure. */

import { isLike } from "../../platform/files/files.ts";
import { BadEntry } from "./server.ts";

/** What a component is made from, as short digests. They find bundles, and vouch for nothing. */
export interface Outline {
  /** One for each source file, with the headers that it includes. */
  readonly sources: readonly string[];
  /** For the descriptions and the sources of all that it needs. More are alike when fewer differ. */
  readonly surroundings: readonly string[];
}

export interface Upload extends Outline {
  readonly sha256: string;
  readonly size: number;
}

const MOST_UPLOADS = 32;
const MOST_DOWNLOADS = 3;

/** Newest first. */
export function decodeUploads(bytes: Uint8Array | undefined): Upload[] {
  if (!bytes) return [];
  try {
    const uploads: Upload[] = JSON.parse(new TextDecoder().decode(bytes));
    const isSound = isLike([{ sha256: "", size: 0, sources: [""], surroundings: [""] }], uploads) &&
      uploads.every(({ sha256 }) => /^[\da-f]{64}$/.test(sha256));
    if (isSound) return uploads;
  } catch {
    // It is no JSON.
  }
  throw new BadEntry("its list of recent uploads is damaged");
}

export function encodeUploads(newest: Upload, earlier: readonly Upload[]): Uint8Array<ArrayBuffer> {
  const outlineOf = ({ sources, surroundings }: Upload) => `${sources} ${surroundings}`;
  const others = earlier.filter((each) => outlineOf(each) !== outlineOf(newest));
  return new TextEncoder().encode(JSON.stringify([newest, ...others].slice(0, MOST_UPLOADS)));
}

/**
 * The upload with the most of these sources, then that with the most of the rest, and so on. Among
 * equals, like surroundings count first, then being at hand already, then being new.
 */
export function nearestUploads(
  wanted: Outline,
  uploads: readonly Upload[],
  isAtHand: (upload: Upload) => boolean,
): Upload[] {
  const [lacking, surroundings] = [new Set(wanted.sources), new Set(wanted.surroundings)];
  const count = (digests: readonly string[], among: ReadonlySet<string>) =>
    digests.filter((digest) => among.has(digest)).length;
  const chosen: Upload[] = [];
  while (chosen.length < MOST_DOWNLOADS) {
    const [best] = uploads.map((upload) => ({ upload, gain: count(upload.sources, lacking) }))
      .filter(({ gain }) => gain > 0).sort((
        { upload: left, gain },
        { upload: right, gain: other },
      ) =>
        other - gain ||
        count(right.surroundings, surroundings) - count(left.surroundings, surroundings) ||
        Number(isAtHand(right)) - Number(isAtHand(left))
      );
    if (!best) break;
    chosen.push(best.upload);
    for (const digest of best.upload.sources) lacking.delete(digest);
  }
  return chosen;
}
