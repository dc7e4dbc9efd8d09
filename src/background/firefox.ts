// The event page of the Firefox build.
import browser from 'webextension-polyfill';
import { IN_FIREFOX } from './transports/dnr/firefox';
import { DnrTransport } from './transports/dnr/transport';
import { ListenerTransport } from './transports/listener/transport';
import { Wakes } from './transports/listener/wakes';
import { startWorker } from './worker';

const wakes = new Wakes();

/** Firefox takes note of the listeners that a page has once it has loaded. */
const pastFirstTurn = () =>
  new Promise((resolve) => addEventListener('load', resolve)).then(() => browser.runtime.getPlatformInfo());

startWorker({
  browser: 'firefox',
  equip: (shared) => ({
    holder: new ListenerTransport({ ...shared, wakes }),
    dnr: new DnrTransport({ dialect: IN_FIREFOX }),
  }),
  isDrivenByProgram: async () => navigator.webdriver,
  whileIdle: wakes.atStart.isBusy ? undefined : pastFirstTurn(),
});
