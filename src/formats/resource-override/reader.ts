import { percentDecode } from '../../http/pairs';
import {
  attempt,
  type Carried,
  carry,
  isOnAt,
  labelAt,
  type Part,
  withoutIdleStops,
} from '../../loading/exports/carry';
import { headerNameAt, headerTextAt } from '../../loading/exports/headers';
import { injectionAt } from '../../loading/exports/injection';
import { redirectAt } from '../../loading/exports/redirects';
import { isObject } from '../../loading/syntax/document';
import { ALWAYS, allOf } from '../../loading/translation/build';
import type { Cursor } from '../../loading/translation/cursor';
import { type Entry, hasAny, type Reader } from '../../loading/translation/reader';
import type { Action } from '../../rules/actions';
import type { Condition } from '../../rules/condition';
import { escapeTemplate } from '../../rules/template';
import { fileMock } from './file';
import { patternAt, templateOf } from './pattern';

interface Group {
  when: Condition;
  isOn: boolean;
  /** Whether Resource Override ever ran its header rules. */
  editsHeaders: boolean;
}

/** Header rules and overrides are searched apart, so a match among the one must not stop the other. */
const HEADER_PHASE = -1;

function editsAt(at: Cursor): Action[] {
  return at
    .text('')
    .split(';')
    .filter((edit) => edit.trim())
    .flatMap((edit): Action[] => {
      const [, verb, encodedName = '', value] = /^(set|remove) ([^:]*)(?:: ?(.*))?$/s.exec(edit.trimStart()) ?? [];
      if (!verb || (verb === 'set' && value === undefined))
        return at.error(`"${edit}" is neither "set NAME: VALUE" nor "remove NAME".`) ?? [];
      const name = headerNameAt(at, percentDecode(encodedName));
      if (verb === 'remove') return [{ type: 'removeHeader', name }];
      return [{ type: 'setHeader', name, value: escapeTemplate(headerTextAt(at, percentDecode(value ?? ''))) }];
    });
}

function partsOf(rule: Cursor, type: 'normalOverride' | 'fileOverride' | 'headerRule', group: Group): Part[] {
  const when = allOf([group.when, patternAt(rule.get('match'), 'url')]);
  const match = labelAt(rule.get('match')) ?? '';
  if (type === 'fileOverride') return [{ when, ...fileMock(rule.get('file').text(''), match) }];
  if (type === 'normalOverride') {
    const replace = rule.get('replace');
    const isException = replace.value === match;
    return [{ when, do: isException ? [] : redirectAt(replace, templateOf(match, replace.text(''))), stop: true }];
  }
  if (!group.editsHeaders)
    rule.error('Resource Override ran the header rules of its first group only, so never this one.');
  return (['request', 'response'] as const).map((stage) => ({
    part: stage,
    stage,
    phase: HEADER_PHASE,
    when,
    do: editsAt(rule.get(`${stage}Rules`)),
    stop: 'phase',
  }));
}

function ruleOf(rule: Cursor, group: Group): Carried {
  const enabled = isOnAt(rule.get('on'), false) && group.isOn;
  const type = rule.get('type').choice(['normalOverride', 'fileOverride', 'fileInject', 'headerRule']);
  if (type !== 'fileInject') return { enabled, parts: type ? partsOf(rule, type, group) : [] };
  const file = rule.get('file');
  const actions = injectionAt(file, file.text(''), {
    isStyle: rule.get('fileType').choice(['js', 'css'], 'js') === 'css',
    waitsForDom: rule.get('injectLocation').choice(['head', 'body'], 'head') === 'body',
  });
  const when = allOf([{ field: 'resourceType', op: 'equals', value: 'main_frame' }, group.when]);
  const code = actions.length > 0 ? undefined : labelAt(file);
  return { name: labelAt(rule.get('fileName')), enabled, code, parts: [{ stage: 'page', when, do: actions }] };
}

function entriesOf(at: Cursor, position: number, hasTabs: boolean): Entry[] {
  const id = labelAt(at.get('id')) ?? String(position + 1);
  const tag = labelAt(at.get('name'));
  const { value: group, obstacles } = attempt(at, (own) => ({
    when: hasTabs || own.get('matchUrl').isPresent ? patternAt(own.get('matchUrl'), 'pageUrl') : ALWAYS,
    isOn: isOnAt(own.get('on'), false),
    editsHeaders: position === 0 || !hasTabs,
  }));
  const read = (rule: Cursor) => ({ ...ruleOf(rule, group), tags: tag ? [tag] : undefined });
  if (!isObject(at.value)) return [carry(at, id, read)];
  return at
    .get('rules')
    .oneOrMore()
    .map((rule, index) => carry(rule, `${id}.${index + 1}`, read, obstacles));
}

export const resourceOverride: Reader = {
  format: 'resource-override',
  detect: (root) => hasAny(root, 'v') && hasAny(root, 'data', 'ruleGroups'),
  translate(root) {
    const hasTabs = !root.get('ruleGroups').isPresent;
    const groups = root.get(hasTabs ? 'data' : 'ruleGroups').items();
    return { entries: withoutIdleStops(groups.flatMap((group, position) => entriesOf(group, position, hasTabs))) };
  },
};
