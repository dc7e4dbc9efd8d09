export const sleep = (ms: number): Promise<void> => new Promise((resolve) => setTimeout(resolve, ms));

/** Waits for `work`, but no longer than `ms`: a frozen or busy tab must not hold up the others. */
export function atMost(ms: number, work: Promise<unknown>): Promise<void> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(resolve, ms);
    work.then(() => resolve(), reject).finally(() => clearTimeout(timer));
  });
}

/** Runs `work` once, `ms` after the first of any number of calls. */
export function batched(ms: number, work: () => unknown): () => void {
  let isDue = false;
  return () => {
    if (isDue) return;
    isDue = true;
    setTimeout(() => {
      isDue = false;
      work();
    }, ms);
  };
}

/** Runs jobs one at a time, in order. */
export function queue(): <T>(job: () => Promise<T>) => Promise<T> {
  let last: Promise<unknown> = Promise.resolve();
  return (job) => {
    const result = last.then(job);
    last = result.catch(() => {});
    return result;
  };
}

/** Each call is answered by a run of `work` that begins after it. Calls that pile up share one run. */
export function coalesced(work: () => Promise<void>): () => Promise<void> {
  const enqueue = queue();
  let waiting: Promise<void> | undefined;
  return () => {
    waiting ??= enqueue(() => {
      waiting = undefined;
      return work();
    });
    return waiting;
  };
}
