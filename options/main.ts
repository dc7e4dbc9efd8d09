import './styles/shell.css';
import './styles/overlays.css';
import './styles/rules.css';
import './styles/folders.css';
import './styles/form.css';
import './styles/code.css';
import './styles/exchange.css';
import './styles/welcome.css';
import { applyPreferences } from '../src/ui/preferences';

applyPreferences().then(async () => (await import('./workbench')).start());
