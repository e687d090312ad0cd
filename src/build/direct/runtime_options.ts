/** How GHC's own runtime is set up. Parallel collection only spins on busy cores, so it is off. */

/** A large nursery cuts GHC's time by a fifth. */
export const FOR_MANY_MODULES = ["+RTS", "-A64m", "-n2m", "-qg", "-RTS"];
/**
 * In a short run, touching that much fresh memory costs more than the collections that it saves.
 * Without a clock, the runtime does not wait for its next tick in order to exit.
 */
const FOR_FEW_MODULES = ["+RTS", "-A16m", "-n2m", "-O64m", "-V0", "-qg", "-RTS"];
export const FOR_LINKING = ["+RTS", "-A8m", "-O64m", "-V0", "-RTS"];

const FEW = 4;

export function runtimeOptionsFor(modules: number): string[] {
  return modules <= FEW ? FOR_FEW_MODULES : FOR_MANY_MODULES;
}
