// What can be done with one request.

import type { LogDetail } from '../../src/commands/results';
import type { Action } from '../../src/rules/actions';
import { Button } from '../../src/ui/controls';
import { idFor } from '../../src/ui/recipes';
import { say } from '../../src/ui/say';
import { sluice, useLive } from '../../src/ui/sluice';
import { printCurl } from '../exchange/curl';
import { addAndShow, recipeItems } from '../rules/new-rule';
import { copyText } from '../shell/clipboard';
import { Menu } from '../shell/menu';
import { rulesets } from '../shell/state';
import { tell, tellFailure } from '../shell/toasts';
import { askWhy } from '../tester/question';
import { isSocketMessage } from './filter';
import { requestOf } from './har';
import { mockThis } from './mock-dialog';
import type { Kind } from './quick-rules';
import { ownRulesetFor, quickRuleIn, saveQuickRule, switchOffQuickRule } from './quick-rules';
import { blankRuleFor } from './rule-from-entry';

const TROUBLES: { kind: Kind; label: string; hint: string; action: Action }[] = [
  {
    kind: 'fail',
    label: say('Fail'),
    hint: say('Answer it with the status 500'),
    action: { type: 'respond', status: 500, json: { error: 'Internal Server Error' } },
  },
  { kind: 'slow', label: say('Slow'), hint: say('Delay it by 3 seconds'), action: { type: 'delay', ms: 3000 } },
];

/** The text of the ruleset that the buttons write to. */
function useOwnText(detail: LogDetail): string {
  const own = ownRulesetFor(detail, rulesets());
  const read = async () => (own ? (await sluice.exportRuleset(own.id).catch(() => undefined))?.text : undefined);
  return useLive(['rulesets'], read, own?.id) ?? '';
}

/** Two quick clicks are two saves of one text. */
let lastChange: Promise<unknown> = Promise.resolve();

function Trouble({
  kind,
  label,
  hint,
  action,
  detail,
  text,
}: (typeof TROUBLES)[number] & { detail: LogDetail; text: string }) {
  const fresh = { ...blankRuleFor(detail), do: [action] };
  const old = quickRuleIn(text, kind, fresh);
  const isOn = old !== undefined && old.enabled !== false;
  const change = () =>
    isOn ? switchOffQuickRule(old, detail) : saveQuickRule(kind, { ...fresh, do: old?.do ?? fresh.do }, detail);
  function toggle() {
    lastChange = lastChange.then(change).catch(tellFailure);
  }
  return (
    <Button title={hint} aria-pressed={isOn} onClick={toggle}>
      {label}
    </Button>
  );
}

async function copyAsCurl(detail: LogDetail): Promise<void> {
  await copyText(printCurl(requestOf(detail)));
  tell(say('Copied.'));
}

export function EntryActions({ detail }: { detail: LogDetail }) {
  const isMessage = isSocketMessage(detail);
  const text = useOwnText(detail);
  const { site } = detail;
  const blank = {
    label: say('Blank rule'),
    icon: 'add',
    run: () => addAndShow(idFor('rule', detail.url), [blankRuleFor(detail)]),
  } as const;
  return (
    <div class="row wrap">
      {!isMessage && (
        <Button kind="primary" onClick={() => mockThis(detail, quickRuleIn(text, 'mock', blankRuleFor(detail)))}>
          {say('Mock this')}
        </Button>
      )}
      {!isMessage && TROUBLES.map((trouble) => <Trouble key={trouble.kind} {...{ ...trouble, detail, text }} />)}
      <Menu
        label={say('Make a rule')}
        items={[
          blank,
          ...(isMessage ? [] : recipeItems({ url: detail.url.replace(/\?.*/, ''), ...(site && { sites: site }) })),
        ]}
      />
      <Button onClick={() => askWhy(detail)}>{say('Why?')}</Button>
      {!isMessage && <Button onClick={() => copyAsCurl(detail)}>{say('Copy as curl')}</Button>}
    </div>
  );
}
