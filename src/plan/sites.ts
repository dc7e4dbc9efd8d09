// Where a ruleset needs each transport. A tab that is elsewhere is a bystander, and is left alone.
import type { Program } from '../engine/program';
import { distinctSites, siteOfHost } from '../http/site';
import { hostsNamedBy, unionOf } from '../rules/pages';
import { WILD } from '../rules/url-globs';
import { mergeClaims } from './claims';
import { MAX_WATCHED } from './match-patterns';
import type { Placed } from './placed';
import type { Footprint, PlanRequest } from './types';

/** A rule for all sites is likely to be needed at once only on the site of a host that it names. */
function gatedBy(claiming: Placed[], program: Program): Footprint['gated'] {
  const sites = new Set<string>();
  for (const { rule } of claiming) {
    const own =
      rule.pages === 'all' ? hostsNamedBy(program.peek(rule.position).when)?.map(siteOfHost) : rule.pages.sites;
    if (!own) return 'all';
    for (const site of own) sites.add(site);
  }
  return distinctSites(sites);
}

export function footprintOf(ruleset: Placed[], program: Program, { browser }: PlanRequest): Footprint {
  const hasListeners = browser === 'firefox';
  const running = ruleset.filter(({ engine }) => engine !== 'off');
  const claiming = running.filter(({ engine }) => engine === 'held');
  const pagesOf = (some: Placed[]) => unionOf(some.map(({ rule }) => rule.pages));
  const onMessages = running.filter(({ rule }) => rule.stage === 'message');
  const diverting = running.filter(({ rule }) => rule.divertedSockets.length > 0);
  const naming = running.filter(({ rule }) => rule.pages !== 'all' && !rule.quiet && !rule.globs.includes(WILD));
  return {
    pages: {
      any: pagesOf(running),
      held: pagesOf(claiming),
      page: pagesOf([
        ...onMessages,
        ...diverting,
        ...claiming.filter(({ rule, usesPage }) => (hasListeners ? usesPage : rule.streams)),
      ]),
      messages: pagesOf(onMessages),
      bodies: pagesOf(claiming.filter(({ rule }) => rule.readsResponseBody && !hasListeners)),
    },
    gated: gatedBy(claiming, program),
    named: mergeClaims(
      naming.flatMap(({ rule }) => rule.globs),
      MAX_WATCHED,
    ),
  };
}
