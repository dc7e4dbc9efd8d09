import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import manifest from '../../manifest.json';

test('the privacy page gives a reason for each permission, and for no other', () => {
  const explained = [...readFileSync('docs/privacy.md', 'utf8').matchAll(/^\| `([^`]+)` \| \w/gm)].map(
    ([, name]) => name,
  );
  expect(explained.toSorted()).toEqual([...manifest.permissions, ...manifest.host_permissions].toSorted());
});
