import { ALWAYS, allOf, NEVER, tidyRule } from '../../loading/translation/build';
import type { Cursor } from '../../loading/translation/cursor';
import { idAt } from '../../loading/translation/parts';
import type { ReadContext } from '../../loading/translation/reader';
import type { Condition } from '../../rules/condition';
import { regexProblem } from '../../rules/patterns';
import type { Rule } from '../../rules/ruleset';
import * as values from '../../rules/values';
import { type Deed, deedAt, INSPECT } from './actions';
import { Draft, type StageNeed } from './draft';
import { filterAt, pinnedHost } from './filters';
import { STAGE_NAMES, STAGES, type StageName } from './stages';

/** RelayCore is stricter than a browser needs to be: here it is enough that the right message is at hand. */
const canRunAt = (stage: StageName, { stages }: Pick<StageNeed, 'stages'>) =>
  stages.some((allowed) => STAGES[allowed].stage === STAGES[stage].stage);

/** The guide asks only for an id, a filter and an action. Then the stage is the first that suits them. */
function stageAt(at: Cursor, needs: StageNeed[]): StageName {
  const candidates = [...STAGE_NAMES.slice(1), 'Connect'] as const;
  const fitting = candidates.find((stage) => needs.every(({ stages }) => stages.includes(stage)));
  const fallback =
    fitting ?? candidates.find((stage) => needs.every((need) => canRunAt(stage, need))) ?? 'RequestHeaders';
  return at.choice(STAGE_NAMES, fallback) ?? fallback;
}

function warnOfMisfits(stage: StageName, needs: StageNeed[]): void {
  for (const { at, type, stages } of needs) {
    if (stage === 'WebSocketMessage' && /^(RequestHeader|ResponseHeader|StatusCode)$/.test(type)) {
      at.warn(`A page does not see the handshake of a WebSocket, so ${type} has nothing to read at this stage.`);
    }
    if (stages.includes(stage)) continue;
    const outcome = canRunAt(stage, { stages }) ? 'RelayCore would skip the rule; Sluice runs it' : 'The rule is off';
    at.warn(`${type} belongs to the stage ${stages.join(' or ')}, not ${stage}. ${outcome}.`);
  }
}

function upToTerminal(deeds: Deed[]): Pick<Rule, 'do'> & { isTerminal: boolean; unreached: Deed[] } {
  const end = deeds.findIndex(({ isTerminal }) => isTerminal) + 1;
  const reached = end > 0 ? deeds.slice(0, end) : deeds;
  return { do: reached.flatMap(({ actions }) => actions), isTerminal: end > 0, unreached: deeds.slice(reached.length) };
}

export function rulesAt(at: Cursor, context: ReadContext): Rule[] {
  const id = idAt(at, 'id');
  at.fields('id', 'name', 'active', 'stage', 'priority', 'termination', 'filter', 'actions', 'constraints');
  const draft = new Draft(context);
  const filter = filterAt(at.get('filter'), draft);
  draft.host = pinnedHost(filter);
  const filterNeeds = [...draft.needs];
  if (!at.get('actions').isPresent) at.get('actions').error('"actions" is missing; expected a list.');
  const given = at
    .get('actions')
    .items()
    .flatMap((one) => deedAt(one, draft));
  const stage = stageAt(at.get('stage'), draft.needs);
  warnOfMisfits(stage, draft.needs);
  const limit = at.get('constraints').get('timeout_ms');
  if (limit.isPresent) limit.warn('Sluice sets no time limit for the actions of a rule, so "timeout_ms" is not used.');
  const stops = at.get('termination').choice(['Continue', 'Stop'], 'Continue') === 'Stop';
  const head = {
    name: at.get('name').optionalText(),
    enabled: at.get('active').flag(true) && draft.needs.every((need) => canRunAt(stage, need)),
    ...STAGES[stage],
    priority: at.get('priority').number(0),
    let: draft.let,
  };
  const when = filterNeeds.every((need) => canRunAt(stage, need)) ? filter : NEVER;
  const deeds = given.filter((deed) => canRunAt(stage, deed));

  const ruleFor = (chosen: Deed[], only: Condition, part?: string) => {
    const { do: actions, isTerminal, unreached } = upToTerminal(chosen);
    unreached[0]?.at.warn('An earlier action ends the rule, so this one and those after it never run.');
    return tidyRule({
      id,
      part,
      ...head,
      when: allOf([when, only]),
      do: actions,
      stop: (stops || isTerminal) && 'phase',
    });
  };
  if (!deeds.some(({ direction }) => direction)) return [ruleFor(deeds, ALWAYS)];
  const ways = (['incoming', 'outgoing'] as const)
    .map((way) => ({ way, chosen: deeds.filter(({ direction = way }) => direction === way) }))
    .filter(({ chosen }) => chosen.length > 0);
  return ways.map(({ way, chosen }) =>
    ruleFor(chosen, { field: 'direction', op: 'equals', value: way }, ways.length > 1 ? way : undefined),
  );
}

const BREAKPOINT_STAGES = {
  request: ['request'],
  response: ['response'],
  both: ['request', 'response'],
  ws_message: ['message'],
} as const;

/** The shape that RelayCore's command line reads: each entry is a pause. */
export function breakpointAt(at: Cursor): Rule[] {
  const id = idAt(at, 'id');
  at.fields('id', 'active', 'url_pattern', 'method', 'phase');
  const value = at.get('url_pattern').text();
  const method = at.get('method');
  const when = allOf([
    value === '*' ? ALWAYS : { field: 'url', op: regexProblem(value) ? 'contains' : 'regex', value },
    method.isBlank ? ALWAYS : { field: 'method', op: 'equals', value: method.textOf(values.headerName) },
  ]);
  const phases = Object.keys(BREAKPOINT_STAGES) as (keyof typeof BREAKPOINT_STAGES)[];
  const stages = BREAKPOINT_STAGES[at.get('phase').choice(phases, 'request') ?? 'request'];
  const enabled = at.get('active').flag(true);
  return stages.map((stage) =>
    tidyRule({ id, part: stages.length > 1 ? stage : undefined, enabled, stage, when, do: [INSPECT], stop: 'phase' }),
  );
}
