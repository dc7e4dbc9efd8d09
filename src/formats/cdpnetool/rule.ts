// A rule of RuleSet 1.0: one `match`, one `action`, and no stage of its own.

import { tidyRule } from '../../loading/translation/build';
import type { Cursor } from '../../loading/translation/cursor';
import { type Action, definitionOf } from '../../rules/actions';
import type { Rule } from '../../rules/ruleset';
import * as values from '../../rules/values';
import type { RuleStage } from '../../rules/vocabulary';
import { firstOf, pauseAt, reasonAt, respondAt, rewriteAt } from './actions';
import { conditionAt, HTTP_STAGES, Match, share } from './conditions';

export const MODES = ['short_circuit', 'aggregate'] as const;

const RESPONSE_HEADER =
  /^(access-control-(allow-.*|expose-headers|max-age)|set-cookie|content-security-policy(-report-only)?|cross-origin-.*-policy(-report-only)?|x-(frame-options|content-type-options|xss-protection|powered-by)|strict-transport-security|(permissions|feature|referrer|document)-policy|timing-allow-origin|server(-timing)?|location|refresh|etag|last-modified|expires|age|vary|allow|accept-(ranges|ch)|retry-after|(www|proxy)-authenticate|content-disposition|clear-site-data|alt-svc|report-to|reporting-endpoints|nel|service-worker-allowed|sourcemap)$/i;

const isForRequest = (edit: Action) => !definitionOf(edit).stages.includes('response');
const isForResponse = (edit: Action) => ('name' in edit ? RESPONSE_HEADER.test(edit.name) : true);

function impliedStage(match: Match, edits: Action[]): RuleStage {
  if (edits.some(isForRequest)) return 'request';
  if (match.has('mime')) return 'response';
  if (match.has('text', 'json_pointer', 'size')) return 'either';
  return edits.some(isForResponse) ? 'response' : 'request';
}

export function ruleAt(at: Cursor, id: string): Rule {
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
  const stage = match.stage ?? pauseStage ?? impliedStage(match, edits);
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
  actions.push(...edits.filter((edit) => stage !== 'response' || !isForRequest(edit)));
  if (kind === 'pause') actions.push(pauseAt(pause, respond));
  if (kind === 'fail' && fail.fields('reason')) actions.push({ type: 'block', error: reasonAt(fail.get('reason')) });
  if (kind === 'respond') {
    const overlay = stage !== 'request' && !action.get('respond').get('body').isPresent;
    actions.push({ type: 'respond', ...respond, overlay: overlay || undefined });
  }
  return tidyRule({
    id,
    name: at.get('name').optionalText(),
    stage,
    priority: at.get('priority').number(0),
    when: match.condition((one) => conditionAt(one, stage)),
    do: actions,
    stop: at.get('mode').choice(MODES, 'short_circuit') === 'short_circuit',
  });
}
