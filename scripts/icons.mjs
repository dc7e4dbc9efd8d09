// Draws the toolbar icons: water held back by a gate, in one colour for each state of a tab.
import { chromium } from 'playwright-core';

const COLOURS = { on: '#0b72d0', off: '#80868b', stopped: '#80868b', paused: '#d9730d', fault: '#c5221f' };

const STRIKE = `<g stroke-linecap="round">
  <path d="M5 27L27 5" stroke="#fff" stroke-width="8"/><path d="M5 27L27 5" stroke="#3c4043" stroke-width="4"/></g>`;

const icon = (colour, isStruck) => `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 32 32" style="display:block">
  <rect width="32" height="32" rx="7" fill="${colour}"/>
  <rect x="14" y="4" width="4" height="15" rx="1.5" fill="#fff"/>
  <g fill="none" stroke="#fff" stroke-width="2.6" stroke-linecap="round">
    <path d="M4.5 11q1.5-2 3 0t3 0M4.5 17.500q1.5-2 3 0t3 0" opacity=".75"/>
    <path d="M4.5 24.500q2.875-3 5.75 0t5.75 0 5.75 0 5.75 0"/>
  </g>${isStruck ? STRIKE : ''}</svg>`;

const browser = await chromium.launch({
  executablePath: process.env.SLUICE_BROWSER,
  args: ['--host-resolver-rules=MAP * ~NOTFOUND'],
});
for (const [state, colour] of Object.entries(COLOURS)) {
  for (const size of state === 'on' ? [16, 32, 48, 128] : [16, 32]) {
    const page = await browser.newPage({ viewport: { width: size, height: size } });
    await page.setContent(`<body style="margin:0">${icon(colour, state === 'stopped')}`);
    await page.screenshot({ path: `public/icons/${state}-${size}.png`, omitBackground: true });
  }
}
await browser.close();
