import { changedHeaderNames, type HeaderList, headerValues } from '../../http/headers';
import { addNote } from '../exchange';
import type { Scope } from '../scope';

/** Gives the stage's message these headers. Unless the edit `builds` on the old value, the rules that made that are told. */
export function editHeader(scope: Scope, name: string, headers: HeaderList, builds = false): void {
  const { exchange, stage, rule, ruleset, message } = scope;
  scope.message = { ...message, headers };
  const values = headerValues(headers, name);
  if (stage === 'request' && name.toLowerCase() === 'cookie' && values.length > 0) exchange.hasOwnCookie = true;
  if (rule.quiet) return;
  exchange.headerEditors ??= new Map();
  const key = `${stage} ${name.toLowerCase()}`;
  const others = (exchange.headerEditors.get(key) ?? []).filter(
    ({ id, rulesetId }) => id !== rule.id || rulesetId !== ruleset.id,
  );
  const isKept = builds || (others.length > 0 && changedHeaderNames(message.headers, headers).length === 0);
  for (const { id } of isKept ? [] : others)
    addNote(exchange, `Rule ${id}: its edit of the header ${name} was overwritten by rule ${rule.id}.`);
  exchange.headerEditors.set(key, [...(isKept ? others : []), { rulesetId: ruleset.id, id: rule.id }]);
}
