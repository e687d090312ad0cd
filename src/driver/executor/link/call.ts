/** How the tools of one link are run: all in the same folder, with the same variables. */

import type { Invocation } from "../../../platform/process/process.ts";

export type Call = Pick<Invocation, "program" | "arguments" | "variables">;

/** Nothing that the tool prints is shown. */
export type Run = (call: Call) => Promise<{ code: number; stdout: string; stderr: string }>;
