/** Results saved with the observations that they came from, and reused while those still hold. */

import { CairnError } from "../error.ts";
import { quickFingerprint } from "../hash.ts";
import { withoutSecrets } from "../text/secrets.ts";
import { readState, remove, writeState } from "./files.ts";
import { Inputs, type Observation, observeAgain } from "./inputs.ts";

interface Memo<T> {
  /** Only its fingerprint, since it may hold a password. */
  readonly question: string;
  readonly observations: Observation[];
  readonly answer: T;
}

/**
 * The saved answer to `question`, if nothing that it came from has changed. Its observations join
 * `inputs`. The question must state all that the answer depends on besides those.
 */
export function recall<T>(file: string, question: string, inputs: Inputs): T | undefined {
  const memo = readState<Memo<T>>(file, { observations: [] });
  if (memo?.question !== quickFingerprint(question)) return undefined;
  const observations: Observation[] = [];
  let freshStamps = false;
  for (const before of memo.observations) {
    const now = observeAgain(before, inputs.digests);
    if (now.value !== before.value) return undefined;
    freshStamps ||= now !== before && "settled" in now && now.settled;
    observations.push(now);
  }
  if (freshStamps) remember(file, question, observations, memo.answer);
  for (const observation of observations) inputs.add(observation);
  return memo.answer;
}

/** An answer that holds a password is not saved, and so is found anew each time. */
export function remember<T>(
  file: string,
  question: string,
  observations: Observation[],
  answer: T,
  secret?: RegExp,
): void {
  const text = JSON.stringify(answer) ?? "";
  const memo: Memo<T> = { question: quickFingerprint(question), observations, answer };
  try {
    if (withoutSecrets(text) !== text || secret?.test(text)) remove(file);
    else writeState(file, memo);
  } catch (error) {
    // A memo only saves time, so a read-only or full disk is no reason to fail.
    if (!(error instanceof CairnError)) throw error;
  }
}

/**
 * Recalls the answer, or has `compute` find it through its own `Inputs` and saves it as JSON.
 * `secret` matches the JSON of an answer that may hold a password outside of an address.
 */
export async function memoize<T>(
  file: string,
  question: string,
  inputs: Inputs,
  compute: (inputs: Inputs) => T | Promise<T>,
  secret?: RegExp,
): Promise<T> {
  const recalled = recall<T>(file, question, inputs);
  if (recalled !== undefined) return recalled;
  const own = new Inputs(inputs.digests, (observation) => inputs.add(observation));
  const answer = await compute(own);
  remember(file, question, own.observations, answer, secret);
  return answer;
}
