/** Which of GHCi's errors the build is sure to repeat. Pure. */

import type { Diagnostic } from "../../report/events.ts";

/** These may say more about GHCi's surroundings than about the code. */
const CIRCUMSTANTIAL = new RegExp(
  [
    "Could not (?:find|load) module",
    "interface[- ]file|load interface",
    "failed in phase|could not execute",
    "panic!|internal error",
    "hs-boot",
    "splice|compile-time|quasi-?quot|In the annotation",
    "byte-?code|GHCi",
  ].join("|"),
  "i",
);

/** A splice can fail in any words, and bytecode has limits, so only the usual errors count there. */
const USUAL =
  /Couldn't match|No instance for|Could not deduce|Ambiguous |[Nn]ot in scope|parse error|Werror=/;

/** Warnings that neither optimisation nor code generation has a part in. */
const EARLY_WARNING = new RegExp(
  `^(?:${
    [
      "unused-(?!packages).*",
      "missing-(?!home-modules).*",
      "incomplete-.*",
      "redundant-.*",
      "dodgy-.*",
      "x-.*",
      "overlapping-patterns|name-shadowing|type-defaults|deprecations|orphans|tabs|identities",
      "partial-.*|deferred-.*|typed-holes|wrong-do-bind|duplicate-exports|unticked-.*",
    ].join("|")
  })$`,
);

/** From GHC 9.10 on, GHCi adds this to each suggestion of an extension. */
const PROMPT_ADVICE = /\n +You may enable .* in GHCi with:(?:\s+:set -X\w+)+/g;

/** The message without GHCi's advice on what to type at its prompt, which the user does not have. */
export function withoutPromptAdvice(diagnostic: Diagnostic): Diagnostic {
  return { ...diagnostic, text: dropPromptAdvice(diagnostic.text) };
}

export function dropPromptAdvice(text: string): string {
  return text.replace(PROMPT_ADVICE, "");
}

export function isCertain({ text }: Diagnostic, runsCode: boolean): boolean {
  const message = withoutExcerpts(text);
  const warning = /Werror=([\w-]+)/.exec(message)?.[1];
  if (warning !== undefined && !EARLY_WARNING.test(warning)) return false;
  return !CIRCUMSTANTIAL.test(message) && (!runsCode || USUAL.test(message));
}

/** For a GHCi that does the build's own work, with its options: the messages that may be GHCi's. */
export function isCircumstantial(text: string): boolean {
  return CIRCUMSTANTIAL.test(withoutExcerpts(text));
}

/** An excerpt is the user's own text. */
function withoutExcerpts(text: string): string {
  return text.replace(/^\d+ \|.*$/gm, "");
}
