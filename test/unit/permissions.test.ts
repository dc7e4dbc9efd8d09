import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import manifest from '../../manifest.json';
import { forFirefox } from '../../scripts/firefox-manifest';

test('the privacy page gives a reason for each permission, and for no other', () => {
  const explained = [...readFileSync('docs/privacy.md', 'utf8').matchAll(/^\| `([^`]+)` \| \w/gm)].map(
    ([, name]) => name,
  );
  const asked = [...manifest.permissions, ...forFirefox(manifest).permissions, ...manifest.host_permissions];
  expect(explained.toSorted()).toEqual([...new Set(asked)].toSorted());
});
