import type { Emit, Step } from "./events.ts";

export type Progress = (done: number, total?: number) => void;

const PROGRESS_INTERVAL_MS = 100;

/** Reports some work, such as a download, as a step from its start to its end. */
export async function asStep<T>(
  { emit, signal }: { readonly emit: Emit; readonly signal?: AbortSignal },
  step: Step,
  reason: string,
  work: (onProgress: Progress) => Promise<T>,
): Promise<T> {
  emit({ kind: "step-started", step, reason });
  let reported = performance.now();
  try {
    const result = await work((done, total) => {
      if (performance.now() - reported < PROGRESS_INTERVAL_MS) return;
      reported = performance.now();
      emit({ kind: "step-progress", step, done, total });
    });
    emit({ kind: "step-finished", step, outcome: "success" });
    return result;
  } catch (error) {
    emit({ kind: "step-finished", step, outcome: signal?.aborted ? "cancelled" : "failure" });
    throw error;
  }
}
