// What the page transport asks a frame about. A frame is told only of the rules that can run on its page.
import type { Pages } from '../rules/pages';
import { MAX_CLAIMS, mergeClaims } from './claims';
import { MAX_WATCHED } from './match-patterns';
import type { Placed } from './placed';
import { ReachIndex, reachOfGlob } from './reach';
import type { Claim, PageClaims } from './types';

const isHeld = ({ engine, rule }: Placed) => engine === 'held' && rule.stage !== 'page';
const diverts = ({ engine, rule }: Placed) => engine !== 'off' && rule.divertedSockets.length > 0;

const divertedBy = (group: Placed[]) =>
  mergeClaims(
    group.filter(diverts).flatMap(({ rule }) => rule.divertedSockets),
    MAX_WATCHED,
  );

const shareOf = ({ length }: unknown[]) => Math.max(MAX_WATCHED, Math.floor(MAX_CLAIMS / length));

/** A page's script cannot stop a request at its second hop, so it must also take the redirects that lead into a claim. */
function leadingIn(all: Placed[], claims: Claim[]): Set<Placed> {
  const redirects = all.filter(({ engine, rule }) => engine === 'dnr' && rule.targets.length > 0);
  if (redirects.length === 0 || claims.length === 0) return new Set();
  const goals = new ReachIndex([{ reaches: claims.map(({ glob }) => reachOfGlob(glob)) }, ...redirects]);
  return new Set(redirects.filter(({ rule }) => goals.meets(rule.targets)));
}

/** An XHR or an EventSource must be taken at its start, and so also where a rule may lead it to a stream. */
function leadingToStreams(all: Placed[]): Set<Placed> {
  const streams = all.filter((placed) => isHeld(placed) && placed.rule.streams);
  if (streams.length === 0) return new Set();
  const globs = mergeClaims(
    streams.flatMap(({ rule }) => rule.globs),
    MAX_CLAIMS,
  );
  const goals = new ReachIndex([{ reaches: globs.map(reachOfGlob) }]);
  return new Set(
    all.filter(({ engine, rule }) => engine !== 'off' && goals.meets([...rule.targets, ...rule.rewriteTargets])),
  );
}

function byPages(ruleset: Placed[]): [Pages, Placed[]][] {
  const groups = new Map<string, [Pages, Placed[]]>();
  for (const placed of ruleset) {
    const { pages } = placed.rule;
    const key = pages === 'all' ? '' : `${pages.sites} ${pages.loose}`;
    const group = groups.get(key) ?? [pages, []];
    groups.set(key, group);
    group[1].push(placed);
  }
  return [...groups.values()];
}

/** `claims` are the debugger's, for each ruleset. */
export function pageClaimsOf(rulesets: Placed[][], claims: Claim[][]): PageClaims[][] {
  const leading = leadingIn(rulesets.flat(), claims.flat());
  const toStreams = leadingToStreams(rulesets.flat());
  return rulesets.map((ruleset, at) => {
    const groups = byPages(
      ruleset.filter((placed) => isHeld(placed) || diverts(placed) || leading.has(placed) || toStreams.has(placed)),
    );
    const limit = shareOf(groups);
    return groups.map(([pages, group]) => {
      const globsOf = (takes: (placed: Placed) => boolean) =>
        mergeClaims(
          group.filter(takes).flatMap(({ rule }) => rule.globs),
          limit,
        );
      const held = groups.length === 1 ? (claims[at] ?? []).map(({ glob }) => glob) : globsOf(isHeld);
      return {
        pages,
        held: [...held, ...globsOf((placed) => leading.has(placed))],
        streamed: globsOf((placed) => (isHeld(placed) && placed.rule.streams) || toStreams.has(placed)),
        watched: globsOf((placed) => isHeld(placed) && placed.rule.readsResponseBody),
        diverted: divertedBy(group),
      };
    });
  });
}

/** Beside listeners, the page takes only the calls for which they fall short. */
export const callClaimsOf = (rulesets: Placed[][]): PageClaims[][] =>
  rulesets.map((ruleset) =>
    byPages(ruleset.filter((placed) => placed.usesPage || diverts(placed))).map(([pages, group], _, groups) => {
      const globs = group.flatMap(({ usesPage, rule }) => (usesPage ? rule.globs : []));
      return {
        pages,
        held: mergeClaims(globs, shareOf(groups)),
        streamed: [],
        watched: [],
        diverted: divertedBy(group),
      };
    }),
  );
