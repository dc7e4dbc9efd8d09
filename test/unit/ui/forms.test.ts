import { describe, expect, test } from 'vitest';
import { suggestionsAt } from '../../../options/code/suggest';
import { definition, startOf, variantsOf } from '../../../options/form/schema';
import { editsOf, heldOf, problemsOf } from '../../../options/paused/edits';
import { switchInherited } from '../../../options/rules/inheritance-edits';
import { ACTIONS } from '../../../src/rules/actions';
import { checkRule } from '../../../src/rules/check';

test.each(Object.keys(ACTIONS))('a new %s action lacks nothing but what the user must type', (type) => {
  const action = startOf(variantsOf(definition('action')).get(type));
  const findings = checkRule({ id: 'a', stage: ACTIONS[type].stages[0], do: [action] });
  expect(action.type).toBe(type);
  expect(findings.filter(({ path }) => action[path[2]] !== '' && type !== 'rewrite')).toEqual([]);
});

describe('completion', () => {
  const at = (marked) =>
    suggestionsAt(marked.replace('|', ''), marked.indexOf('|')).map(({ source }) => source.replaceAll('"', ''));
  const inRule = (marked) => at(`{ "sluice": 1, "rules": [{ "id": "a", "do": [] }, /* b */ { ${marked} }] }`);

  test('offers the keys that an object lacks', () => {
    expect(at('{ "sluice": 1, "|" }')).toContain('sites');
    expect(at('{ "sluice": 1, "|" }')).not.toContain('sluice');
    expect(inRule('"do": [{ "type": "delay", "ms": 1, "|" }]')).toEqual(['jitterMs']);
  });

  test('offers the values that a key can have', () => {
    expect(inRule('"do": [{ "type": "|" }]')).toEqual(Object.keys(ACTIONS));
    expect(inRule('"stop": |')).toEqual(['false', 'true', 'phase']);
    expect(inRule('"when": { "all": [{ "not": { "op": "|" } }] }')).toContain('prefix');
    expect(inRule('"when": { "field": "direction", "value": "|" }')).toEqual(['incoming', 'outgoing']);
  });
});

describe('editing a held message', () => {
  const headers = [
    ['Accept', 'a'],
    ['X-Old', '1'],
    ['Link', 'a'],
    ['Link', 'b'],
  ];
  const original = heldOf({ url: 'https://a.test/', method: 'GET', message: { headers, body: '{"a":1}' } });

  test('sends nothing that was not changed', () => {
    expect(original.body).toBe('{\n  "a": 1\n}');
    expect(editsOf(original, original, false)).toEqual({});
    const typed = { ...original, headers: original.headers.replace('X-Old: 1', 'X-New: a: b') };
    expect(editsOf(typed, original, false)).toEqual({ headers: { 'x-old': null, 'X-New': 'a: b' } });
  });

  test('names what is wrong', () => {
    const problems = problemsOf(
      { url: 'ftp://x', method: 'A B', status: '42', headers: 'A: 1\nnonsense', body: '!' },
      original,
      true,
    );
    expect(Object.values(problems).filter(Boolean)).toHaveLength(5);
    expect(problems.headers).toContain('Line 2');
  });
});

test('disabling an inherited rule and enabling it again leaves the text as it was', () => {
  const text = '{\n  "meta": {},\n  "rules": []\n}';
  const disabled = switchInherited(switchInherited(text, 'disableById', '200', false), 'disableById', 'a', false);
  expect(JSON.parse(disabled).disableById).toEqual([200, 'a']);
  expect(switchInherited(switchInherited(disabled, 'disableById', '200', true), 'disableById', 'a', true)).toBe(text);
});
