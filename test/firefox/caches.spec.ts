import { launchFirefox } from '../support/firefox';
import { onRequest, setHeader, under } from '../support/rules';
import { startSite } from '../support/server';
import { expect, loadInto, test } from './fixtures';

// It has a Firefox of its own, whose quota it spends.
test('a tab says so once Firefox clears its memory for new rules no more', async ({ program }) => {
  const [{ sluice, puppet, close }, site] = await Promise.all([launchFirefox(program), startSite()]);
  try {
    await (await puppet.newPage()).goto(site.origin);
    const faults = [];
    for (let at = 0; at < 21; at++) {
      await loadInto(sluice, [onRequest('mark', under(`${site.origin}/${at}/`), setHeader('X-On', '1'))]);
      faults.push((await sluice.tabs()).find(({ url }) => url.startsWith(site.origin)).fault?.kind);
    }
    expect(faults).toEqual([...Array(20).fill(undefined), 'cached']);
  } finally {
    site.close();
    await close();
  }
});
