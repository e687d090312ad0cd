import type { Variables } from "../../platform/process/process.ts";
import type { PlannedComponent } from "../../project/plan/plan.ts";
import type { BuiltProgram } from "../../rules/built.ts";
import type { Choice } from "./choice.ts";

/** A test suite or a benchmark that is built, and is to run. */
export interface Suite {
  readonly planned: PlannedComponent;
  readonly program: BuiltProgram;
  /** Its package's folder. */
  readonly directory: string;
  /** Options for its Haskell runtime. */
  readonly runtimeOptions: readonly string[];
  readonly variables?: Variables;
  readonly choice?: Choice;
  /** Called as its program starts. */
  readonly onStart?: () => void;
}
