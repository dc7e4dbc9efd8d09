export const prefix = (value) => ({ field: 'url', op: 'prefix', value });
export const MOCK = { type: 'respond', json: { mock: true } };
export const PATCH = { type: 'patchJson', patch: [{ op: 'replace', path: '/flag', value: true }] };
export const many = (count, make) => Array.from({ length: count }, (_, at) => make(at));

const word = (at) => (Math.imul(at + 1, 2654435761) >>> 0).toString(36);

/** A quarter each of prefix, host, substring and regex conditions, and a URL that the nth one matches. */
const mixedCondition = (at) =>
  [
    prefix(`https://api.example.com/v1/${word(at)}/`),
    { field: 'host', op: 'equals', value: `${word(at)}.example.net` },
    { field: 'url', op: 'contains', value: `/${word(at)}/banner` },
    { field: 'url', op: 'regex', value: `/${word(at)}/\\d+\\.json$` },
  ][at % 4];

export const mixedUrl = (at) =>
  [
    `https://api.example.com/v1/${word(at)}/items?page=2&sort=name`,
    `https://${word(at)}.example.net/assets/main.css?v=20260101`,
    `https://cdn.example.org/media/${word(at)}/banner.png`,
    `https://www.example.com/data/${word(at)}/4711.json`,
  ][at % 4];

export const mixedMocks = (count) => many(count, (at) => ({ id: `other-${at}`, when: mixedCondition(at), do: [MOCK] }));

export async function load(browser, rules, name = 'bench.json') {
  const text = typeof rules === 'string' ? rules : JSON.stringify({ sluice: 1, rules });
  const errors = await browser.inWorker(
    async (file) => (await sluice.importFiles([file])).problems.filter(({ severity }) => severity === 'error'),
    { name, text },
  );
  if (errors.length > 0) throw new Error(JSON.stringify(errors));
}
