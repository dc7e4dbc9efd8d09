// Turns a rule's actions into one DNR action, if one does exactly the same.

import { isWebUrl, parseUrl, withoutFragment } from '../http/url';
import type { Action } from '../rules/actions';
import { definitionOf } from '../rules/actions';
import type { DnrEffect } from '../rules/actions/definition';
import type { Rule } from '../rules/ruleset';
import { constantText, piecesOf } from '../rules/template';
import { WILD } from '../rules/url-globs';
import type { Stage } from '../rules/vocabulary';
import { type Alternative, Inexact } from './dnr-condition';
import type { DnrAction, DnrHeader } from './dnr-rule';
import { patternTreeOf } from './dnr-url';
import { type Reach, reachOfGlob } from './reach';
import { DNR } from './transports';

function whyHeld({ type }: Action): string {
  if (/^(respond|replay|stream|serve)/.test(type)) return 'Mocks need the debugger, so the browser shows a bar.';
  if (/^(delay|pause|throttle)$/.test(type)) return 'Delays and pauses need the debugger, so the browser shows a bar.';
  return /Header$|^redirect$|^block$/.test(type)
    ? `This use of "${type}" needs the debugger, so the browser shows a bar.`
    : `"${type}" needs the debugger, so the browser shows a bar.`;
}

const OPERATIONS = { setHeader: 'set', addHeader: 'append', removeHeader: 'remove' } as const;

/** All of the rule's header edits, constant or not, by lower-case name. */
export const headerNamesOf = (rule: Rule): (Pick<DnrHeader, 'header' | 'operation'> & { action: Action })[] =>
  rule.do.flatMap((action) =>
    action.type === 'setHeader' || action.type === 'addHeader' || action.type === 'removeHeader'
      ? [{ header: action.name.toLowerCase(), operation: OPERATIONS[action.type], action }]
      : [],
  );

/** The rule's constant header edits, by lower-case name. A later set or removal makes the earlier edits moot. */
export function headerEditsOf(rule: Rule): DnrHeader[] {
  let edits: DnrHeader[] = [];
  for (const action of rule.do) {
    const effect = definitionOf(action).dnr?.(action);
    if (effect?.kind !== 'header') continue;
    const { operation, value } = effect;
    const header = effect.name.toLowerCase();
    if (operation !== 'append') edits = edits.filter((edit) => edit.header !== header);
    edits.push(value === undefined ? { header, operation } : { header, operation, value });
  }
  return edits;
}

/** Where the rule's redirects, or its rewrites, may lead. */
export const targetsOf = (rule: Rule, type: 'redirect' | 'rewrite' = 'redirect'): Reach[] =>
  rule.do.flatMap((action) => {
    if (action.type !== type || !('url' in action) || action.url === undefined) return [];
    const target = parseUrl(constantText(action.url) ?? '')?.href;
    const [start] = piecesOf(action.url);
    return [
      reachOfGlob(
        target ? withoutFragment(target) : (typeof start === 'string' && isWebUrl(start) ? start : '') + WILD,
      ),
    ];
  });

export const headerAction = (stage: Stage, edits: DnrHeader[]): DnrAction => ({
  type: 'modifyHeaders',
  [stage === 'request' ? 'requestHeaders' : 'responseHeaders']: edits,
});

/** Undefined for a rule that only logs. Throws Inexact. */
export function dnrActionOf(rule: Rule, stage: Stage, alternatives: Alternative[]): DnrAction | undefined {
  for (const action of rule.do) {
    const effect = definitionOf(action).dnr?.(action);
    if (!effect) throw new Inexact(whyHeld(action));
    if (effect.kind === 'header') continue;
    if (stage !== 'request') throw new Inexact('The browser’s rules can block or redirect only at the request.');
    return effect.kind === 'block' ? { type: 'block' } : redirectAction(effect, alternatives);
  }
  const edits = headerEditsOf(rule);
  for (const { header, operation } of edits) {
    if (operation !== 'append') continue;
    if (!DNR.canEditHeader(stage, { header, operation }))
      throw new Inexact('The browser’s rules can add to only a few standard request headers.');
    // Each alternative becomes a DNR rule of its own, and two that both match would append twice.
    if (alternatives.length > 1 || edits.some((edit) => edit.header === header && edit.operation !== 'append')) {
      throw new Inexact('The browser’s rules would not add to its header exactly once.');
    }
  }
  return edits.length > 0 ? headerAction(stage, edits) : undefined;
}

function redirectAction(
  { url, status }: Extract<DnrEffect, { kind: 'redirect' }>,
  alternatives: Alternative[],
): DnrAction {
  const keepsMethod = ({ methods }: Alternative) => methods.every((method) => method === 'get' || method === 'head');
  if (status !== 307 && !(status !== 301 && status !== 308 && alternatives.every(keepsMethod))) {
    throw new Inexact('The browser’s rules redirect only with status 307.');
  }
  const target = parseUrl(constantText(url) ?? '')?.href;
  const [start = ''] = piecesOf(url);
  if (typeof start !== 'string' || !isWebUrl(start)) throw new Inexact('Its target depends on the request.');
  return {
    type: 'redirect',
    redirect: target ? { url: target } : { regexSubstitution: substitutionOf(url, alternatives) },
  };
}

function substitutionOf(template: string, [only, ...others]: Alternative[]): string {
  const tree = others.length === 0 && only?.parts.url && patternTreeOf(only.parts.url);
  return piecesOf(template)
    .map((piece) => {
      if (typeof piece === 'string' && /^[!-[\]-~]*$/.test(piece)) return piece;
      const isCapture = typeof piece !== 'string' && piece.key === undefined && piece.steps.length === 0;
      const index = isCapture && tree ? (tree.names.get(piece.name) ?? Number(piece.name)) : 0;
      if (tree && index >= 1 && index <= Math.min(9, tree.groupCount)) return `\\${index}`;
      throw new Inexact('Its target depends on the request.');
    })
    .join('');
}
