// A rule with no stage of its own sends each header to the side that carries it.
import { starGlob } from '../../loading/exports/conditions';
import { allOf, anyOf } from '../../loading/translation/build';
import type { Action } from '../../rules/actions';
import { type Condition, comparisonsIn } from '../../rules/condition';
import { FIELDS } from '../../rules/fields';
import type { Rule } from '../../rules/ruleset';
import { constantText } from '../../rules/template';
import { inLowerCase, urlGlobsOf, WILD } from '../../rules/url-globs';

export type Side = 'request' | 'response';

const HEADERS: Record<Side, RegExp> = {
  request:
    /^((proxy-)?authorization|cookie|host|origin|referer|user-agent|from|accept(-(charset|encoding|language))?|if-.*|range|expect|te|dnt|forwarded|x-forwarded-.*|x-real-ip|x-requested-with|x-api-key|x-(auth|access)-token|upgrade-insecure-requests|sec-(fetch|ch)-.*|access-control-request-.*)$/i,
  response:
    /^(access-control-(allow-.*|expose-headers|max-age)|set-cookie|content-security-policy(-report-only)?|cross-origin-.*-policy(-report-only)?|x-(frame-options|content-type-options|xss-protection|powered-by)|strict-transport-security|(permissions|feature|referrer|document)-policy|timing-allow-origin|server(-timing)?|location|refresh|etag|last-modified|expires|age|vary|allow|accept-(ranges|ch)|retry-after|(www|proxy)-authenticate|content-disposition|clear-site-data|alt-svc|report-to|reporting-endpoints|nel|service-worker-allowed|sourcemap)$/i,
};

/** Undefined for a header that both carry, and for any other edit. */
export const sideOf = (edit: Action): Side | undefined =>
  edit.type === 'setHeader' || edit.type === 'removeHeader'
    ? (['request', 'response'] as const).find((side) => HEADERS[side].test(edit.name))
    : undefined;

/** A condition that holds at least wherever the rule can leave a request's URL. It keeps the claim narrow. */
function reachOf({ when, do: actions }: Rule): Condition {
  const moved = actions.flatMap((action) => (action.type === 'rewrite' ? (constantText(action.url ?? '') ?? '') : []));
  const globs = moved.length > 0 ? moved.map((url) => url.replace(/^(?![a-z]+:)/i, WILD)) : urlGlobsOf(when);
  return anyOf(
    globs.map((glob) => {
      const value = `${starGlob(
        inLowerCase(glob)
          .replace(/[?#].*/s, '')
          .replaceAll(WILD, '*'),
      )}*`;
      return { field: 'url', op: 'glob', value: value.replace(/\*+/g, '*'), ignoreCase: true };
    }),
  );
}

/** The rule in parts: `main` with the edits of its stage, and before it those that belong to one side only. */
export function withSides(main: Rule, strays: Action[], conditionAt: (side: Side) => Condition): Rule[] {
  const on = (side: Side) => strays.filter((edit) => sideOf(edit) === side);
  const part = (stage: Side, when: Condition): Rule[] =>
    on(stage).length > 0 ? [{ ...main, part: `${stage} headers`, stage, when, do: on(stage), stop: false }] : [];
  const isSameLater =
    main.do.every(({ type }) => type === 'delay' || type === 'drop' || type.endsWith('Header')) &&
    comparisonsIn(main.when).every(({ field }) => FIELDS[field].known === 'target');
  if (isSameLater || on('response').length === 0)
    return [...part('request', conditionAt('request')), ...part('response', conditionAt('request')), main];
  const name = `matched ${main.id}`;
  const matched = allOf([reachOf(main), { field: 'variable', key: name, op: 'exists' }]);
  return [
    ...part('request', conditionAt('request')),
    ...part('response', main.stage === 'either' ? anyOf([matched, conditionAt('response')]) : matched),
    { ...main, do: [{ type: 'setVariable', name, value: 'true' }, ...main.do] },
  ];
}
