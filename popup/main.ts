import './popup.css';
import { applyPreferences } from '../src/ui/preferences';

applyPreferences().then(async () => (await import('./popup')).start());
