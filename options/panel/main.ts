import '../styles/shell.css';
import '../styles/overlays.css';
import '../styles/rules.css';
import '../styles/folders.css';
import '../styles/form.css';
import '../styles/code.css';
import '../styles/exchange.css';
import '../styles/panel.css';
import { applyPreferences } from '../../src/ui/preferences';

applyPreferences(chrome.devtools.panels.themeName === 'dark' ? 'dark' : 'light').then(async () =>
  (await import('./panel')).start(),
);
