// What a rule does only in part in this browser, and the way to more where there is one.
import browser from 'webextension-polyfill';
import type { RulePlacement } from '../../src/commands/results';
import { Button, Notice } from '../../src/ui/controls';
import { say, sayReport } from '../../src/ui/say';

const allowUserScripts = () => browser.permissions.request({ permissions: ['userScripts'] });

export const Limits = ({ placement: { engine, reason, limits = [] } }: { placement: RulePlacement }) => (
  <>
    {engine === 'listener' && browser.permissions && reason?.endsWith('allow user scripts.') && (
      <div class="row">
        <Button onClick={allowUserScripts}>{say('Allow user scripts')}</Button>
      </div>
    )}
    {limits.map((limit) => (
      <Notice key={limit}>{sayReport(limit)}</Notice>
    ))}
  </>
);
