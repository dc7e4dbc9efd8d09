import { say } from '../../src/ui/say';
import { PausedPage } from '../paused/paused-page';
import { RulesPage } from '../rules/rules-page';
import { showPages } from '../shell/frame';
import { inspected } from '../shell/state';
import { TesterPage } from '../tester/tester-page';
import { TrafficPage } from '../traffic/traffic-page';
import { followNetwork } from './network';

export function start(): void {
  const { tabId } = chrome.devtools.inspectedWindow;
  const { source, seen } = followNetwork(tabId);
  inspected.value = { tabId, seen };
  location.hash ||= '#/traffic';
  document.body.classList.add('panel');
  showPages([
    { id: 'traffic', label: say('Traffic'), Page: () => <TrafficPage source={source} /> },
    { id: 'rules', label: say('Rules'), Page: RulesPage },
    { id: 'paused', label: say('Paused'), Page: PausedPage },
    { id: 'tester', label: say('Tester'), Page: TesterPage },
  ]);
}
