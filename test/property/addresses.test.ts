import fc from 'fast-check';
import { expect, test } from 'vitest';
import { resolvedAgainst } from '../../src/content/addresses';

const outcomeOf = (resolve) => {
  try {
    return resolve();
  } catch (error) {
    return error.name;
  }
};

test('the bridge reads a call’s address as the URL parser does', () => {
  const base = fc.constantFrom(
    ...['https://a.test/', 'http://a.test:81/b/c?d=/e#f', 'https://u:p@[::1]/b', 'about:blank'],
    ...['blob:https://a.test/b', 'file:///C:/b'],
  );
  const piece = fc.oneof(
    { weight: 3, arbitrary: fc.constantFrom('/a', '/', '/.', '/..', '.', '?', '%2e', 'b=1&c') },
    fc.constantFrom(...' \t\n"#%\'+,:;<@\\^`|~é'),
  );
  const check = (base, pieces) => {
    const address = pieces.join('');
    expect(outcomeOf(() => resolvedAgainst(base, address))).toBe(outcomeOf(() => new URL(address, base).href));
  };
  fc.assert(fc.property(base, fc.array(piece, { maxLength: 5 }), check), { seed: 7, numRuns: 5000 });
});
