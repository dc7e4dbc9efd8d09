// Most messages need no waiting, but an async function makes its caller wait all the same. Chromium then hears the
// answer in a second round of its processes, and Firefox runs a job for each await. Generators, on which gensync and
// its kin are built, cost Firefox as much.

/** A promise only if there was something to wait for. It can always be awaited. */
export type Soon<T> = T | Promise<T>;

export const after = <T, U>(value: Soon<T>, next: (value: T) => Soon<U>): Soon<U> =>
  value instanceof Promise ? value.then(next) : next(value);

/** `onFailure` hears of `work` alone, whether that throws or rejects. */
export function attempt<T, U>(
  work: () => Soon<T>,
  onSuccess: (value: T) => Soon<U>,
  onFailure: (thrown: unknown) => Soon<U>,
): Soon<U> {
  let value: Soon<T>;
  try {
    value = work();
  } catch (thrown) {
    return onFailure(thrown);
  }
  return value instanceof Promise ? value.then(onSuccess, onFailure) : onSuccess(value);
}

/** Visits each item once it is done with the last. */
export function inTurn<T>(items: readonly T[], visit: (item: T) => unknown, from = 0): Soon<void> {
  for (let at = from; at < items.length; at++) {
    const visited = visit(items[at] as T);
    if (visited instanceof Promise) return visited.then(() => inTurn(items, visit, at + 1));
  }
}
