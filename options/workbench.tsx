import { say } from '../src/ui/say';
import { PausedPage } from './paused/paused-page';
import { RulesPage } from './rules/rules-page';
import { SettingsPage } from './settings/settings-page';
import { showPages } from './shell/frame';
import { TesterPage } from './tester/tester-page';
import { LOG } from './traffic/log';
import { TrafficPage } from './traffic/traffic-page';
import { WelcomePage } from './welcome/welcome-page';

export const start = (): void =>
  showPages([
    { id: 'rules', label: say('Rules'), Page: RulesPage },
    { id: 'traffic', label: say('Traffic'), Page: () => <TrafficPage source={LOG} /> },
    { id: 'paused', label: say('Paused'), Page: PausedPage },
    { id: 'tester', label: say('Tester'), Page: TesterPage },
    { id: 'settings', label: say('Settings'), Page: SettingsPage },
    { id: 'welcome', label: say('Welcome'), Page: WelcomePage, isUnlisted: true },
  ]);
