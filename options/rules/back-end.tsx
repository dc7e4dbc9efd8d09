import type { Engine, RulePlacement } from '../../src/commands/results';
import { IS_FIREFOX } from '../../src/commands/wire';
import type { Format } from '../../src/loading/types';
import { Badge } from '../../src/ui/controls';
import { say, sayReport } from '../../src/ui/say';

const ENGINES: Record<Engine, { label: string; why: string }> = {
  dnr: {
    label: say('browser'),
    why: say('The browser runs it by itself, with no debugging bar.'),
  },
  debugger: { label: say('debugger'), why: say('It runs through the debugger.') },
  listener: { label: say('listener'), why: say('It runs in Firefox’s request listeners.') },
  page: { label: say('page'), why: say('It runs through a script in the page.') },
  userScripts: {
    label: say('user script'),
    why: IS_FIREFOX
      ? say('The browser injects it as a user script.')
      : say('The browser injects it as a user script, with no debugging bar.'),
  },
  off: { label: say('off'), why: say('It does not run.') },
};

export const whyEngine = ({ engine, reason }: Pick<RulePlacement, 'engine' | 'reason'>): string =>
  reason?.endsWith('shows a bar.') ? sayReport(reason) : `${ENGINES[engine].why} ${sayReport(reason ?? '')}`.trim();

export const BackEnd = ({ placement }: { placement: Pick<RulePlacement, 'engine' | 'reason'> }) => (
  <Badge tone={placement.engine === 'dnr' ? 'good' : 'plain'} title={whyEngine(placement)}>
    {ENGINES[placement.engine].label}
  </Badge>
);

export const FORMAT_NAMES: Record<Format, string> = {
  sluice: 'Sluice',
  cdpnetool: 'cdpnetool',
  relaycore: 'RelayCore',
  waf: 'WAF',
  'request-blocker': 'request_blocker',
  pbh: 'PeerBanHelper',
  requestly: 'Requestly',
  modheader: 'ModHeader',
  'header-editor': 'Header Editor',
  redirector: 'Redirector',
  'resource-override': 'Resource Override',
  netify: 'Netify',
  har: 'HAR',
};

export const ruleCount = (count: number): string =>
  count === 1 ? say('1 rule') : say('{count} rules', { count: count.toLocaleString() });
