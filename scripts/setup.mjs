// Takes a fresh clone to the point where the demo and the tests can run: dependencies, a build and a browser.
import { fail, installAndBuild } from './steps.mjs';

installAndBuild();
const { obtainBrowser } = await import('../lib/obtain-browser.js');
await obtainBrowser().catch((error) => fail(error.message));
