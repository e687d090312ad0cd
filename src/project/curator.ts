/** The failures that the `curator` section expects. */

import { CairnError } from "../platform/error.ts";
import type { Context } from "./context.ts";
import type { PlannedComponent } from "./plan/plan.ts";

type Activity = "test" | "benchmark" | "haddock";

export function expectsFailure(
  { configuration }: Context,
  activity: Activity,
  { package: { description } }: PlannedComponent,
): boolean {
  return configuration.get(`curator.expect-${activity}-failure`).includes(description.name);
}

/**
 * Gives the errors that still count. `outcomes` has an error, or nothing, for each component that
 * was tried. As in Stack, an expected failure that does not come earns only a warning.
 */
export function unexpectedErrors(
  context: Context,
  activity: Activity,
  outcomes: readonly (readonly [PlannedComponent, unknown])[],
): unknown[] {
  const { emit, configuration } = context;
  const byPackage = Map.groupBy(outcomes, ([component]) => component.package.description);
  return [...byPackage].flatMap(([{ name }, own]) => {
    const errors = own.flatMap(([, error]) => error === undefined ? [] : [error]);
    if (!expectsFailure(context, activity, own[0]![0])) return errors;
    const key = `curator.expect-${activity}-failure` as const;
    if (errors.length === 0) {
      const text = `\`${name}\` is listed in \`${key}\`, but did not fail`;
      emit({ kind: "message", level: "warning", text, place: configuration.place(key) });
    }
    for (const error of new Set(errors.filter((error) => error instanceof CairnError))) {
      emit({ kind: "message", level: "info", text: `As expected: ${error.message}` });
    }
    return errors.filter((error) => !(error instanceof CairnError));
  });
}
