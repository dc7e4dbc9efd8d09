import { z } from 'zod';
import { isObject } from '../../loading/syntax/document';
import { ALWAYS, allOf, anyOf, NEVER, not, tidyRule } from '../../loading/translation/build';
import type { Cursor } from '../../loading/translation/cursor';
import { comparandAt, idAt } from '../../loading/translation/parts';
import { type Entry, hasAny, type Reader, rulesIn, someRule } from '../../loading/translation/reader';
import type { Action } from '../../rules/actions';
import type { Condition } from '../../rules/condition';
import type { Rule } from '../../rules/ruleset';
import { ALERT_LEVELS } from '../../rules/vocabulary';
import { expressionAt } from './expression';
import { Variables } from './variables';

const PLUGIN = 'request_blocker';
const OWN_FIELDS = ['excludes', 'rejected_msg', 'reject_msg'];
const PAGE = '<!doctype html><title>403 Forbidden</title><h1>403 Forbidden</h1><p>The request was blocked.</p>';

const isDocument = (value: unknown) => hasAny(value, 'rules', ...OWN_FIELDS);

/** The keys under which an application's config has the plugin's. Empty if it has none. */
function wayToPlugin(value: unknown): string[] {
  if (hasAny(value, PLUGIN)) return [PLUGIN];
  const key = ['gw_configures', 'plugin_confs'].find((one) => hasAny(value, one));
  const rest = key && isObject(value) ? wayToPlugin(value[key]) : [];
  return key && rest.length > 0 ? [key, ...rest] : [];
}

function excludeAt(at: Cursor): Condition {
  if (!at.fields('host', 'uris')) return NEVER;
  const host = at.get('host').optionalText();
  const uris = at
    .get('uris')
    .oneOrMore()
    .map((uri): Condition => ({ field: 'path', op: 'regex', value: comparandAt(uri, 'regex') }));
  if (!host && uris.length === 0) at.error('An exclusion needs "host" or "uris".');
  return allOf([host ? { field: 'host', op: 'equals', value: host } : ALWAYS, uris.length > 0 ? anyOf(uris) : ALWAYS]);
}

function alertAt(at: Cursor, variables: Variables, withBody: boolean): Action {
  if (at.isPresent) at.fields('event', 'level', 'message');
  return {
    type: 'alert',
    event: at.get('event').optionalText(),
    level: at.get('level').choice(ALERT_LEVELS, 'HIGH'),
    message: at.get('message').isBlank ? undefined : variables.template(at.get('message')),
    withBody: withBody || undefined,
  };
}

function rejection(message: Cursor | undefined, variables: Variables): Action {
  const headers = { 'Content-Type': `text/${message ? 'plain' : 'html'}; charset=utf-8` };
  return { type: 'respond', status: 403, headers, body: message ? variables.template(message) : PAGE };
}

function ruleAt(at: Cursor, message: Cursor | undefined): Rule {
  const id = idAt(at, 'name');
  at.fields('name', 'reject', 'alert', 'max_body_size', 'exec_expr', 'fetch_vars', 'success_expr');
  const variables = new Variables();
  const gate = at.get('exec_expr');
  const firstGate = gate.isPresent
    ? expressionAt(gate, variables)
    : (at.warn('The rule has no "exec_expr", so it is skipped.') ?? ALWAYS);
  const limit = at.get('max_body_size').number(2048, z.number().min(0));
  // Unlike requestSize, this has a value for an upload from disk: that of the parts which can be seen.
  const guard = limit > 0 ? not({ field: 'requestHeader', key: 'Content-Length', op: 'gt', value: limit }) : ALWAYS;
  variables.fetch(at.get('fetch_vars'));
  const secondGate = expressionAt(at.get('success_expr'), variables);
  const actions = [alertAt(at.get('alert'), variables, limit > 0)];
  if (at.get('reject').flag(false)) actions.push(rejection(message, variables));
  return tidyRule({
    id,
    enabled: gate.isPresent,
    let: variables.let,
    when: allOf([firstGate, guard, secondGate]),
    do: actions,
    stop: true,
  });
}

export const requestBlocker: Reader = {
  format: 'request-blocker',
  detect: (root) =>
    wayToPlugin(root).length > 0 ||
    hasAny(root, 'rejected_msg', 'reject_msg') ||
    someRule(root, (rule) => hasAny(rule, 'exec_expr', 'success_expr', 'fetch_vars', 'reject', 'max_body_size')) ||
    (isObject(root) &&
      Array.isArray(root.excludes) &&
      Object.keys(root).every((key) => key === 'rules' || key === 'excludes')),
  translate(root) {
    const exclusions: Entry[] = [];
    let message: Cursor | undefined;
    const onDocument = (document: Cursor) => {
      document.fields('rules', ...OWN_FIELDS);
      message ??= [document.get('rejected_msg'), document.get('reject_msg')].find(({ isBlank }) => !isBlank);
      const at = document.get('excludes');
      const excludes = at.items().map(excludeAt);
      if (excludes.length > 0)
        exclusions.push({
          at,
          rules: [{ id: 'excludes', priority: 1, when: anyOf(excludes), do: [], stop: true, quiet: true }],
        });
    };
    const config = wayToPlugin(root.value).reduce((at, key) => at.get(key), root);
    const entries = rulesIn(config, onDocument, isDocument).flatMap((at) =>
      isObject(at.value) ? { at, rules: [ruleAt(at, message)] } : (at.error('Expected a rule, as an object.') ?? []),
    );
    return { entries: [...exclusions, ...entries] };
  },
};
