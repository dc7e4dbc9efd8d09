// A rule of RuleSet 1.0: one `match`, one `action`, and no stage of its own.

import { tidyRule } from '../../loading/translation/build';
import type { Cursor } from '../../loading/translation/cursor';
import { type Action, definitionOf } from '../../rules/actions';
import type { Rule } from '../../rules/ruleset';
import * as values from '../../rules/values';
import type { RuleStage } from '../../rules/vocabulary';
import { firstOf, pauseAt, reasonAt, respondAt, rewriteAt } from './actions';
import { conditionAt, HTTP_STAGES, Match, share } from './conditions';
import { sideOf, withSides } from './sides';

export const MODES = ['short_circuit', 'aggregate'] as const;

const isForRequest = (edit: Action) => !definitionOf(edit).stages.includes('response');
const isForResponse = (edit: Action) => ('name' in edit ? sideOf(edit) === 'response' : true);

function impliedStage(match: Match, edits: Action[]): RuleStage {
  if (edits.some(isForRequest)) return 'request';
  if (match.has('mime')) return 'response';
  if (match.has('text', 'json_pointer', 'size')) return 'either';
  return edits.some(isForResponse) ? 'response' : 'request';
}

/** Where the other stage is a fair reading too, says which was taken. */
function warnOfStage(at: Cursor, stage: RuleStage, match: Match, edits: Action[]): void {
  if (stage === 'either' || edits.some(isForRequest)) return;
  const hasBody = match.methods.some((method) => /^(POST|PUT|PATCH)$/.test(method));
  const isOpen =
    (hasBody && (match.has('mime') || edits.some((edit) => !('name' in edit)))) ||
    edits.some((edit) => 'name' in edit && /^cache-control$/i.test(edit.name));
  const other = stage === 'request' ? 'response' : 'request';
  if (isOpen)
    at.warn(
      `The rule runs at the ${stage} stage. For the ${other}, add the condition {"type": "stage", "value": "${other}"}.`,
    );
  if (match.has('mime') && edits.some((edit) => sideOf(edit) === 'request'))
    at.warn('A request header is set before there is a response, so for that header "mime" is tested on the request.');
}

export function rulesAt(at: Cursor, id: string): Rule[] {
  at.fields('id', 'name', 'priority', 'mode', 'match', 'action');
  const match = new Match(at.get('match'), ['mode', 'pattern', 'values', 'key', 'op', 'value', 'pointer']);
  const action = at.get('action');
  if (action.isPresent) action.fields('rewrite', 'respond', 'fail', 'delayMS', 'dropRate', 'pause');
  else at.warn('The rule has no "action", so it changes nothing.');
  const [pause, fail] = [action.get('pause'), action.get('fail')];
  const kind = firstOf(action, pause.isPresent ? ['pause', 'fail'] : ['fail', 'respond', 'rewrite']);
  const respond = action.get('respond').isPresent ? respondAt(action.get('respond')) : undefined;
  const rewrite = rewriteAt(action.get('rewrite'));
  const edits = kind === 'pause' || kind === 'rewrite' ? rewrite : [];
  if (pause.isPresent) pause.fields('stage', 'timeoutMS', 'defaultAction');
  const pauseStage = pause.get('stage').isBlank ? undefined : pause.get('stage').choice(HTTP_STAGES);
  const named = match.stage ?? pauseStage;
  const stage = named ?? impliedStage(match, edits);
  const strays = named ? [] : edits.filter((edit) => (sideOf(edit) ?? stage) !== stage);
  if (!named) warnOfStage(at, stage, match, edits);
  if (stage === 'response' && edits.some(isForRequest)) {
    action
      .get('rewrite')
      .warn('At the response stage the request has gone: "url", "method", "query" and "cookies" are left out.');
  }

  const actions: Action[] = [];
  const rate = action.get('dropRate').number(0, share);
  const ms = action.get('delayMS').number(0, values.milliseconds);
  if (rate) actions.push({ type: 'drop', rate });
  if (ms) actions.push({ type: 'delay', ms });
  actions.push(...edits.filter((edit) => !strays.includes(edit) && (stage !== 'response' || !isForRequest(edit))));
  if (kind === 'pause') actions.push(pauseAt(pause, respond));
  if (kind === 'fail' && fail.fields('reason')) actions.push({ type: 'block', error: reasonAt(fail.get('reason')) });
  if (kind === 'respond') {
    const overlay = stage !== 'request' && !action.get('respond').get('body').isPresent;
    actions.push({ type: 'respond', ...respond, overlay: overlay || undefined });
  }
  const whenAt = (side: RuleStage) => match.condition((one) => conditionAt(one, side));
  const main: Rule = {
    id,
    name: at.get('name').optionalText(),
    stage,
    priority: at.get('priority').number(0),
    when: whenAt(stage),
    do: actions,
    stop: at.get('mode').choice(MODES, 'short_circuit') === 'short_circuit',
  };
  return withSides(main, strays, whenAt).map(tidyRule);
}
