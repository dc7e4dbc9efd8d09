import { z } from 'zod';
import type { Cursor } from '../../loading/translation/cursor';
import { pointerAt } from '../../loading/translation/dotted-path';
import type { Source } from '../../rules/condition';
import { jsonPathSchema } from '../../rules/json-path';
import { regexSchema } from '../../rules/patterns';
import type { Rule } from '../../rules/ruleset';
import type { Step } from '../../rules/steps';
import { escapeTemplate } from '../../rules/template';
import { systemVariable, UNKNOWABLE } from './system-variables';

type Definition = NonNullable<Rule['let']>[string];

const REFERENCE = /(\\\$|\$\{[^{}]+\}|\$[A-Za-z_]\w*)/;
const bareName = (reference: string) => reference.replace(/^\$\{(.*)\}$|^\$/s, '$1').trim();

export const withSteps = <T extends Pick<Source, 'transform'>>(source: T, ...steps: Step[]): T =>
  steps.length > 0 ? { ...source, transform: [...(source.transform ?? []), ...steps] } : source;

/** `options` holds ngx.re's flags. Those that change what matches go into the regex. */
function extraction(regex: Cursor, options: Cursor): Step {
  const flags = [...new Set(options.text('').match(/[imsx]/g))].join('');
  return { type: 'extract', regex: (flags && `(?${flags})`) + regex.textOf(regexSchema) };
}

/** `isSpread`: the values are the items already, as after a JSONPath query. */
function selection(at: Cursor, isSpread: boolean): Step[] {
  const type =
    at.isPresent && at.fields('type', 'index', 'sep') && at.get('type').choice(['index', 'first', 'join', 'json']);
  const whole: Step[] = isSpread ? [{ type: 'list' }] : [];
  const items: Step[] = isSpread ? [] : [{ type: 'items' }];
  if (type === 'index') return [...items, { type: 'at', index: at.get('index').number(0, z.int()) }];
  if (type === 'first') return [...items, { type: 'nonEmpty' }, { type: 'first' }];
  if (type === 'join')
    return [...items, { type: 'join', separator: at.get('sep').value === '' ? '' : at.get('sep').text(',') }];
  return type === 'json' ? [...whole, { type: 'json' }] : whole;
}

/** The variables of one rule: the system's, and those of its `fetch_vars`. They become the rule's `let`. */
export class Variables {
  private readonly definitions = new Map<string, Definition>();
  private readonly fetched = new Set<string>();

  get let(): Rule['let'] {
    return this.definitions.size > 0 ? Object.fromEntries(this.definitions) : undefined;
  }

  /** Until this is called, a name can mean only a system variable. An entry sees those before it. */
  fetch(fetchVars: Cursor): void {
    for (const [name, at] of fetchVars.entries()) {
      if (!/^[^{}| ]+$/.test(name)) at.error('The name of a variable cannot be empty, or hold a space, "|" or braces.');
      const definition = typeof at.value === 'string' ? { template: this.template(at, true) } : this.definitionAt(at);
      this.definitions.set(name, definition);
      this.fetched.add(name);
    }
  }

  /** Where `$name`, `${name}` or `name` gets its value. */
  source(at: Cursor, reference = at.text()): Source {
    const name = bareName(reference);
    if (this.fetched.has(name)) return { field: 'variable', key: name };
    const source = systemVariable(name);
    if (source) return source;
    at.warn(
      `${UNKNOWABLE.includes(name) ? 'A browser does not know the variable' : 'There is no variable'} "${name}", so it is empty.`,
    );
    return { field: 'variable', key: `$${name}` };
  }

  /** In a message a bare `$word` is plain text unless it names a variable. */
  template(at: Cursor, isStrict = false): string {
    const slot = (reference: string) => {
      if (reference === '\\$') return '$';
      const name = bareName(reference);
      if (this.fetched.has(name)) return `{{variable.${name}}}`;
      if (!isStrict && !reference.startsWith('${') && !systemVariable(name)) return reference;
      const key = `$${name.replace(/[| ]/g, '_')}`;
      this.definitions.set(key, this.source(at, reference));
      return `{{variable.${key}}}`;
    };
    return at
      .text()
      .split(REFERENCE)
      .map((piece, position) => (position % 2 === 0 ? escapeTemplate(piece) : slot(piece)))
      .join('');
  }

  private definitionAt(at: Cursor): Definition {
    const source =
      at.fields('source', 'field', 'parser', 'regex', 'options', 'select', 'cast') &&
      at.get('source').choice(['var_ref', 'request_body', 'response_header', 'response_body']);
    if (!source) return { template: '' };
    if (source.startsWith('response'))
      return at.warn('request_blocker runs before there is a response, so this variable is empty.') ?? { template: '' };
    const base = source === 'var_ref' ? this.referenceAt(at.get('field')) : bodyPartAt(at);
    const steps = selection(at.get('select'), base.transform?.at(-1)?.type === 'jsonPath');
    if (!at.get('regex').isBlank) steps.push(extraction(at.get('regex'), at.get('options')));
    const cast = at.get('cast').isBlank ? undefined : at.get('cast').choice(['string', 'number']);
    if (cast) steps.push({ type: cast === 'string' ? 'text' : 'number' });
    return withSteps(base, ...steps);
  }

  private referenceAt(field: Cursor): Definition {
    return /^(\$?[\w-]+|\$\{[^{}]+\})$/.test(field.text())
      ? this.source(field)
      : { template: this.template(field, true) };
  }
}

function bodyPartAt(at: Cursor): Definition {
  const field = at.get('field');
  if (field.isBlank && at.get('parser').isBlank) return { field: 'requestBody' };
  const parser = at.get('parser').choice(['json', 'regex', 'xml'], 'json');
  if (parser === 'regex') return { field: 'requestBody', transform: [extraction(field, at.get('options'))] };
  if (parser === 'xml')
    return at.get('parser').warn('request_blocker has no XML parser, so this variable is empty.') ?? { template: '' };
  if (!/^\$[.[]/.test(field.text())) return { field: 'requestJson', key: pointerAt(field) };
  return { field: 'requestJson', transform: [{ type: 'jsonPath', path: field.textOf(jsonPathSchema) }] };
}
