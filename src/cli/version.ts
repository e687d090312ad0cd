import { STACK_VERSION } from "../project/config/support.ts";

export const VERSION = "0.1.0";

/** Scripts look for Stack's version after the word `Version`, as Stack prints it. */
export const versionLine = `Version ${STACK_VERSION} of Stack, as matched by Cairn ${VERSION}`;
