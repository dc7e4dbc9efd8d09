// Why one rule did or did not fire for one request.

import type { Failure, Verdict } from '../engine/explain';
import { describeCondition } from '../rules/describe';
import { say } from './say';

const MOST_FAILURES = 6;

/** For a verdict that needs no more than itself to be explained. */
export function reasonOf({ result, by = '', sites, profiles = [] }: Verdict): string | undefined {
  if (sites) return say('It is only for pages of {sites}.', { sites: sites.join(', ') });
  const reasons: Partial<Record<Verdict['result'], string>> = {
    stopped: say('The earlier rule {id} matched, and it skips later rules.', { id: by }),
    ended: say('The earlier rule {id} answered or blocked it first.', { id: by }),
    otherStage: say('It runs at a stage that this test did not reach.'),
    disabled: say('This rule is switched off.'),
    off: say('Its ruleset is off in that tab.'),
    otherSite: say('Its ruleset is for other sites.'),
    otherProfile: say('It runs only in these profiles: {names}.', { names: profiles.join(', ') }),
    unreached: say('It needs the debugger, which is not attached.'),
  };
  return reasons[result];
}

const Failed = ({ condition, actual }: Failure) => (
  <dl class="failure">
    <dt>{say('Needs')}</dt>
    <dd>{describeCondition(condition, say)}</dd>
    {actual && <dt>{say('Actual')}</dt>}
    {actual && (
      <dd class={actual.length > 0 ? 'mono' : 'muted'}>
        {actual.map((value) => value || '""').join(', ') || say('missing')}
      </dd>
    )}
  </dl>
);

export const Failures = ({ failures }: { failures: Failure[] }) => (
  <>
    {failures.slice(0, MOST_FAILURES).map((failure, index) => (
      <Failed key={index} {...failure} />
    ))}
    {failures.length > MOST_FAILURES && (
      <p class="help">{say('…and {count} more', { count: failures.length - MOST_FAILURES })}</p>
    )}
  </>
);
