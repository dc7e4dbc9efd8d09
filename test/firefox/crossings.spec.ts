import { missesOf, WAYS } from '../support/crossings';
import { expect, test } from './fixtures';

for (const way of WAYS)
  test(`every edit reaches a call that goes ${way}`, async ({ site, load, open }) => {
    expect(await missesOf(way, { site, load, open })).toEqual({});
  });
