import { useState } from 'preact/hooks';
import type { RuleList, RulesetSummary } from '../src/commands/results';
import { brief } from '../src/rules/actions/definition';
import { headlineOf } from '../src/rules/headline';
import type { Profile } from '../src/rules/profiles';
import { slotsOf, withValues } from '../src/rules/profiles';
import type { Rule } from '../src/rules/ruleset';
import { Badge, Button, Switch } from '../src/ui/controls';
import { NearestMisses } from '../src/ui/nearest-misses';
import { say, sayReport } from '../src/ui/say';
import { switchStoredRule } from '../src/ui/stored-rules';
import { keepDraft } from './drafts';
import { headerOf, putLast, setHeaderValue } from './headers';
import { inTurn, report } from './outcome';
import { ValueInput } from './value-input';
import { openRuleset } from './workbench';

export type Shown = Omit<RuleList['rules'][number], 'rule'> & { rule: Rule; values: Profile };

interface Props {
  shown: Shown;
  ruleset: RulesetSummary;
  /** A rule that runs after it, and sets the same header. */
  winner?: Shown;
  /** The rules that must go off when this one comes on. */
  rivals: string[];
  tabId: number;
  disabled: boolean;
}

export function RuleItem({ shown, ruleset, winner, rivals, tabId, disabled }: Props) {
  const { id, rule, values, partCount, on, hits, warnings } = shown;
  const [asksWhy, setAsksWhy] = useState(false);
  const { what, where } = headlineOf(withValues(rule, values), say);
  const header = partCount === 1 && !ruleset.linked ? headerOf(rule) : undefined;
  const isEdited = header && !Object.keys(values).some((name) => slotsOf(rule).has(name));
  const title = rule.name ?? what;
  const open = () => openRuleset(ruleset.id, `/rules?rule=${encodeURIComponent(id)}`);

  async function turn(next: boolean) {
    await switchStoredRule(ruleset.id, id, next);
    for (const rival of next ? rivals : []) await switchStoredRule(ruleset.id, rival, false);
    if (next) await putLast(ruleset);
  }

  async function save(value: string) {
    const copy = await setHeaderValue(ruleset.id, id, value);
    if (!copy) return;
    keepDraft(`${ruleset.id} ${id}`);
    report(say('Saved in {copy}, which now runs in place of {name}.', { copy: copy.name, name: ruleset.name }));
  }

  return (
    <li class={on ? 'stack' : 'stack off'}>
      <div class="row top">
        <Switch label={title} on={on} disabled={disabled} onChange={(next) => inTurn(() => turn(next))} />
        <div class="grow">
          <div class="row top">
            <button
              type="button"
              class={isEdited ? 'name clip' : 'name clip grow'}
              title={say('Open the rule')}
              onClick={open}
            >
              {isEdited ? header.name : title}
            </button>
            {isEdited && (
              <ValueInput
                name={`${ruleset.id} ${id}`}
                label={say('Value of {name}', { name: header.name })}
                value={header.value}
                onSave={save}
              />
            )}
          </div>
          <p class="help">{[rule.name && (isEdited ? rule.name : what), where].filter(Boolean).join(' · ')}</p>
        </div>
        <span class="tally">
          {hits > 0 ? (
            <Badge tone="accent" title={say('Matched requests')}>
              {hits}
            </Badge>
          ) : (
            on && (
              <Button
                kind="link"
                title={say('Why has it not fired?')}
                aria-expanded={asksWhy}
                onClick={() => setAsksWhy(!asksWhy)}
              >
                {say('Why?')}
              </Button>
            )
          )}
        </span>
      </div>
      {on &&
        warnings.map((warning) => (
          <p key={warning} class="problem warning">
            {sayReport(warning)}
          </p>
        ))}
      {on && winner && warnings.length === 0 && (
        <p class="problem warning">
          {say('Where both match, {rule} wins.', {
            rule: winner.rule.name ?? brief(headlineOf(withValues(winner.rule, winner.values), say).what, 40),
          })}
        </p>
      )}
      {asksWhy && on && hits === 0 && <NearestMisses rulesetId={ruleset.id} id={id} tabId={tabId} />}
    </li>
  );
}
