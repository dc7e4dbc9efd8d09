import { useEffect, useRef } from 'preact/hooks';
import type { NearRequest } from '../commands/results';
import type { Failure, Question } from '../engine/explain';
import { parseJson } from '../json/value';
import { brief } from '../rules/actions/definition';
import { comparisonsIn } from '../rules/condition';
import { headlineOf } from '../rules/headline';
import { messageOf } from '../rules/problem';
import type { Rule } from '../rules/ruleset';
import { Notice } from './controls';
import { say, sayReport } from './say';
import { sluice, useLive } from './sluice';
import { Failures, reasonOf } from './verdict';

interface Props {
  rulesetId: string;
  id: string;
  tabId: number;
  /** The tab's requests, if the page knows them in full. */
  seen?(): Question[];
}

const KNOWN_FIELDS = /^(url|scheme|host|port|path|query|queryString|page\w+|initiator\w*|resourceType)$/;

/** What the request was not seen to have must not be shown as if it had been. */
const honest = (failure: Failure, { method }: NearRequest): Failure =>
  comparisonsIn(failure.condition).every(({ field }) =>
    method === undefined ? KNOWN_FIELDS.test(field) : !/^(response|status|event)/.test(field),
  )
    ? failure
    : { condition: failure.condition };

function titleOf(rule: Rule): string {
  const { what, where } = headlineOf(rule, say);
  return rule.name ?? `${what} · ${where}`;
}

function Near({ near }: { near: NearRequest }) {
  const { url, method, verdict } = near;
  const by = near.earlier ? `“${titleOf(parseJson(near.earlier) as Rule)}”` : verdict.by;
  const failures = (verdict.failures ?? []).map((failure) => honest(failure, near));
  const seen = failures.filter(({ actual }, at) => actual || !verdict.failures?.[at]?.actual);
  // The address stands above them.
  const shown = (seen.length > 0 ? seen : failures).map((one) =>
    one.actual?.[0] === brief(url, 200) ? { condition: one.condition } : one,
  );
  const reason =
    verdict.result === 'matched'
      ? say('The rule matches this. If the request came before the rule, repeat it.')
      : failures.length > 0 && seen.length === 0
        ? say('Its address is right. Record the tab and repeat the request to check the rest.')
        : reasonOf({ ...verdict, by });
  return (
    <li class="stack">
      <p class="mono">
        {method} {brief(url, 200)}
      </p>
      {reason && <p>{reason}</p>}
      <Failures failures={shown} />
    </li>
  );
}

/** The requests of a tab that came nearest to a rule, each with what kept the rule from firing. */
export function NearestMisses({ rulesetId, id, tabId, seen }: Props) {
  const found = useLive(
    ['rulesets', 'settings'],
    () => sluice.nearestMisses(rulesetId, id, tabId, seen?.()).catch((error) => sayReport(messageOf(error))),
    `${rulesetId} ${id} ${tabId}`,
  );
  const list = useRef<HTMLUListElement>(null);
  useEffect(() => void list.current?.firstElementChild?.scrollIntoView({ block: 'nearest' }), [found === undefined]);
  if (typeof found === 'string') return <Notice tone="error">{found}</Notice>;
  if (found?.length === 0)
    return <p class="muted">{say('This page has made no request that Sluice can see. Reload it.')}</p>;
  return (
    <ul ref={list} class="nearest" aria-label={say('Nearest requests')}>
      {found?.map((near) => (
        <Near key={`${near.method} ${near.url}`} near={near} />
      ))}
    </ul>
  );
}
