// Takes the screenshots of the README and the manual from the built extension, with real traffic against a loopback site.
import { runnerImport } from 'vite';

const { launch } = (await runnerImport('./test/support/browser.ts')).module;
const { send, startSite } = (await runnerImport('./test/support/server.ts')).module;

const { openPanel } = (await runnerImport('./test/support/panel.ts')).module;

const path = (value) => ({ field: 'path', op: 'prefix', value });
const url = (value) => ({ field: 'url', op: 'contains', value });
const RULESETS = {
  'checkout.json': [
    {
      id: 'big-payments-fail',
      when: { all: [path('/api/payment'), { field: 'requestJson', key: '/amount', op: 'gt', value: 100 }] },
      do: [{ type: 'respond', status: 503, json: { error: 'Try again later', retry: true } }],
    },
    {
      id: 'pro-plan',
      stage: 'response',
      when: path('/api/me'),
      do: [{ type: 'setJson', path: '/plan', value: 'pro' }],
    },
    { id: 'slow-cart', when: path('/api/cart'), do: [{ type: 'delay', ms: 800 }] },
    { id: 'check-orders', enabled: false, when: path('/api/orders'), do: [{ type: 'pause' }] },
    { id: 'no-tracking', when: url('/track/'), do: [{ type: 'block' }] },
    { id: 'beta-header', when: url('/api/search'), do: [{ type: 'setHeader', name: 'X-Beta', value: '1' }] },
  ],
  'local-dev.json': [{ id: 'local-assets', when: path('/assets/'), do: [{ type: 'rewrite', host: 'localhost:5173' }] }],
};

const site = await startSite();
site.route('/api/me', send('{"name":"Test account","plan":"free","seats":1}'));
const { context, worker, sluice } = await launch('', {
  viewport: { width: 1240, height: 790 },
  deviceScaleFactor: 1.5,
});
try {
  const tab = await context.newPage();
  await tab.goto(site.origin);
  const files = Object.entries(RULESETS).map(([name, rules]) => ({
    name,
    text: JSON.stringify({ sluice: 1, rules }, null, 2),
  }));
  await sluice.importFiles(files);
  const panel = await openPanel(tab, `chrome-extension://${new URL((await worker()).url()).host}`);
  await tab.evaluate(async () => {
    for (const url of ['/api/me', '/api/cart', '/track/view', '/track/click', '/api/search?q=tea'])
      await fetch(url).then(
        (response) => response.text(),
        () => {},
      );
    await fetch('/api/payment', { method: 'POST', body: '{"amount":250}' });
  });

  // The same pictures on every machine, whatever its system font is.
  const FONT = { content: ':root { --sans: Arial, "Liberation Sans", sans-serif; }' };
  const devtools = panel.page();
  await devtools.evaluate(async () =>
    (
      await import(new URL('ui/legacy/legacy.js', location.href).href)
    ).DockController.DockController.instance().setDockSide('undocked'),
  );
  await devtools.setViewportSize({ width: 1240, height: 420 });
  await panel.addStyleTag(FONT);
  await panel.getByRole('button', { name: /api\/payment/ }).click();
  await panel.getByRole('button', { name: 'Mock this' }).waitFor();
  await devtools.screenshot({ path: 'docs/images/panel.png' });
  await devtools.close();

  const ui = await context.newPage();
  const field = (label) => ui.getByLabel(label, { exact: true });
  const shoot = async (name) => {
    await ui.mouse.move(0, 0);
    await ui.evaluate(() => document.activeElement.blur());
    await ui.screenshot({ path: `docs/images/${name}.png` });
  };
  await ui.goto(new URL('/options/index.html', (await worker()).url()).href);
  await ui.addStyleTag(FONT);
  await ui.getByRole('button', { name: /^Mock 503/ }).click();
  await field('Body').waitFor();
  await shoot('workbench');

  await ui.emulateMedia({ colorScheme: 'dark' });
  await ui.getByRole('link', { name: 'Tester' }).click();
  await field('URL').fill('https://shop.example/api/me');
  await field('With a response').check();
  await field('Response body').fill('{"name":"Test account","plan":"free","seats":1}');
  await ui.getByRole('insertion').waitFor();
  await shoot('tester');
} finally {
  await context.close();
  site.close();
}
