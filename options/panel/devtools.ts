// Runs whenever DevTools opens. The panel itself loads only when it is first shown.
import { PANEL_PAGE } from '../../src/commands/wire';

chrome.devtools.panels.create('Sluice', '', `/${PANEL_PAGE}`);
