const spare: string[] = [];

/** For an exchange. A lone call to `randomUUID` finds its code out of the processor's cache, so they are made by the hundred. */
export function newId(): string {
  if (spare.length === 0) spare.push(...Array.from({ length: 100 }, () => crypto.randomUUID()));
  return spare.pop() as string;
}
