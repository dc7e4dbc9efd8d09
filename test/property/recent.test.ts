import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Recent } from '../../src/background/runtime/recent';

test('a map of recent facts forgets its oldest, one at a time and only when it is full', () => {
  const act = fc.oneof({ weight: 12, arbitrary: fc.constant('set') }, fc.constantFrom('take', 'delete', 'clear'));
  const steps = fc.array(fc.tuple(act, fc.nat(80).map(String)), { maxLength: 400, size: 'max' });
  const check = (limit, steps) => {
    const recent = new Recent(limit);
    let keys = [];
    for (const [act, key] of steps) {
      recent[act](key, true);
      keys = act === 'clear' ? [] : keys.filter((other) => other !== key);
      if (act === 'set') keys = [...keys, key].slice(-limit);
      expect([...recent.keys()].join()).toBe(keys.join());
    }
  };
  fc.assert(fc.property(fc.integer({ min: 1, max: 24 }), steps, check), { seed: 7 });
});
