import fc from 'fast-check';
import { expect, test } from 'vitest';
import { after, attempt, inTurn } from '../../src/engine/soon';

const step = fc.record({ waits: fc.boolean(), fails: fc.boolean() });

function take({ waits, fails }, value) {
  if (waits) return fails ? Promise.reject(value) : Promise.resolve(value);
  if (fails) throw value;
  return value;
}

test('steps run in order until one fails, and give a promise only if one had to wait', async () => {
  const check = async (steps) => {
    const failing = steps.findIndex(({ fails }) => fails);
    const reached = failing < 0 ? steps : steps.slice(0, failing + 1);
    const seen = [];
    const visit = ([at, one]) => {
      seen.push(`begin ${at}`);
      return after(take(one, at), (value) => seen.push(`end ${value}`));
    };
    const result = attempt(
      () => inTurn([...steps.entries()], visit),
      () => 'done',
      (thrown) => `failed at ${thrown}`,
    );
    expect(result instanceof Promise).toBe(reached.some(({ waits }) => waits));
    expect(await result).toBe(failing < 0 ? 'done' : `failed at ${failing}`);
    expect(seen).toEqual(reached.flatMap(({ fails }, at) => [`begin ${at}`, ...(fails ? [] : [`end ${at}`])]));
  };
  await fc.assert(fc.asyncProperty(fc.array(step, { maxLength: 5 }), check), { seed: 7, numRuns: 300 });
});
