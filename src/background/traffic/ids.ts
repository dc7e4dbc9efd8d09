const spare: string[] = [];

/** For an exchange. They are made by the hundred: between requests, each would take ten times as long. */
export function newId(): string {
  if (spare.length === 0) spare.push(...Array.from({ length: 100 }, () => crypto.randomUUID()));
  return spare.pop() as string;
}
