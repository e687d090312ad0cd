/**
 * How GHC's own runtime is set up. A large nursery saves collections, but each page of it has to be
 * touched first, so it grows with the work. Parallel collection only spins on busy cores.
 */

const FEW = 4;
const FOR_FEW_MODULES = ["+RTS", "-A16m", "-n2m", "-O64m", "-qg", "-RTS"];
export const FOR_MANY_MODULES = ["+RTS", "-A32m", "-n2m", "-O64m", "-qg", "-RTS"];
/** Without a clock, the runtime does not wait for its next tick in order to exit. */
export const FOR_LINKING = ["+RTS", "-A8m", "-O64m", "-V0", "-RTS"];

export function runtimeOptionsFor(modules: number): string[] {
  return modules <= FEW ? FOR_FEW_MODULES : FOR_MANY_MODULES;
}
