import { missesOf, WAYS } from '../support/crossings';
import { expect, test } from './fixtures';

for (const useDebugger of [true, false])
  for (const way of WAYS)
    test(`every edit reaches a call that goes ${way}, with ${useDebugger ? 'the' : 'no'} debugger`, async ({
      site,
      load,
      open,
      sluice,
    }) => {
      await sluice.setSettings({ useDebugger });
      expect(await missesOf(way, { site, load, open })).toEqual({});
    });
