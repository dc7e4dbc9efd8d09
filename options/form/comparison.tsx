// One comparison: field, operator, value.
import { useId } from 'preact/hooks';
import { isJsonObject, type Json, textOf } from '../../src/json/value';
import { FIELD_NAMES, FIELDS, type Field, isFieldName } from '../../src/rules/fields';
import { OPERATORS, type Operator } from '../../src/rules/operators';
import { STEPS } from '../../src/rules/steps';
import { type Choice, Select } from '../../src/ui/controls';
import { METHODS } from '../../src/ui/recipes';
import { say } from '../../src/ui/say';
import { Checked, READERS, ValueInput } from './inputs';
import { capitalised } from './labels';
import { ListEditor } from './lists';
import type { Place } from './place';
import { definition, variantsOf } from './schema';
import { TypedList } from './typed-list';

const OPERATOR_TABLE: Record<string, Operator | undefined> = OPERATORS;
const STEP_FORMS = new Map(
  [...variantsOf(definition('step'))].map(([type, schema]) => {
    const summary = say(STEPS.get(type)?.label ?? '', { field: say('the value') }).replace(/\{\w+\}/g, '…');
    return [type, { ...schema, description: capitalised(summary) }];
  }),
);

export const FIELD_CHOICES = FIELD_NAMES.map((name): Choice => {
  const { label, key, keyless = label }: Field = FIELDS[name];
  return [
    name,
    capitalised(
      say(key === 'pointer' ? keyless : label, { key: '' })
        .replace(/^the /, '')
        .trim(),
    ),
  ];
});

function fieldAt(place: Place): Field | undefined {
  const name = textOf(place.at('field').value ?? '');
  return isFieldName(name) ? FIELDS[name] : undefined;
}

export function chooseField(place: Place, name: string): void {
  const next: Field | undefined = isFieldName(name) ? FIELDS[name] : undefined;
  place.at('field').set(name);
  if (!next?.key || next.key !== fieldAt(place)?.key) place.at('key').set(next?.key && !next.keyless ? '' : undefined);
}

export function KeyOfField({ place }: { place: Place }) {
  const field = fieldAt(place);
  if (!field?.key && place.at('key').value === undefined) return null;
  const label = field?.key === 'pointer' ? say('JSON Pointer') : say('Name');
  const placeholder = field?.key === 'pointer' ? '/items/0/id' : label;
  return (
    <ValueInput
      place={place.at('key')}
      aria-label={label}
      placeholder={placeholder}
      isOptional={!field?.key || Boolean(field.keyless)}
    />
  );
}

export const Steps = ({ place }: { place: Place }) => (
  <TypedList
    place={place.at('transform')}
    variants={STEP_FORMS}
    label={say('Step')}
    addLabel={say('Add step')}
    isOptional
  />
);

function readerFor({ takes }: Operator, kind: Field['kind'] | undefined): keyof typeof READERS {
  if (takes === 'number' || takes === 'range') return kind === 'time' ? 'text' : 'number';
  if (takes !== 'json' && takes !== 'list') return 'text';
  return kind === 'json' || kind === 'number' ? kind : 'text';
}

/** The old value in the shape that another operator takes. */
function reshaped(old: Json | undefined, operator: Operator, field: Field | undefined): Json | undefined {
  if (operator.takes === 'nothing') return undefined;
  const reads = readerFor(operator, field?.kind);
  const values = [old ?? ''].flat().map((one) => (reads === 'json' ? one : READERS[reads](textOf(one))));
  const [first = '', second = ''] = values;
  return operator.takes === 'list' ? values : operator.takes === 'range' ? [first, second] : first;
}

const EXAMPLES: Partial<Record<Operator['takes'], string>> = {
  glob: '*/api/*',
  regex: '/users/(\\d+)$',
  network: '10.0.0.0/8',
};

function Value({ place, operator }: { place: Place; operator: Operator }) {
  const list = useId();
  const field = fieldAt(place);
  const value = place.at('value');
  const suggestions = field === FIELDS.method ? METHODS : field?.choices;
  const reads = readerFor(operator, place.at('transform').value ? 'json' : field?.kind);
  const placeholder = field?.kind === 'time' ? '09:30' : (EXAMPLES[operator.takes] ?? say('Value'));
  const input = (at: Place, label: string) => (
    <ValueInput place={at} aria-label={label} list={suggestions && list} {...{ reads, placeholder }} />
  );
  if (operator.takes === 'nothing' && value.value === undefined) return <span class="grow" />;
  return (
    <div class="value item">
      {operator.takes === 'list' ? (
        <ListEditor place={value} label={say('Value')} start="">
          {input}
        </ListEditor>
      ) : operator.takes === 'range' ? (
        <Checked problem={value.ownProblem}>
          {() => (
            <div class="row">
              {input(value.at(0), say('Lower bound'))}–{input(value.at(1), say('Upper bound'))}
            </div>
          )}
        </Checked>
      ) : (
        input(value, say('Value'))
      )}
      {suggestions && (
        <datalist id={list}>
          {suggestions.map((choice) => (
            <option key={choice} value={choice} />
          ))}
        </datalist>
      )}
    </div>
  );
}

export function Comparison({ place }: { place: Place }) {
  const field = fieldAt(place);
  const op = textOf(place.at('op').value ?? '');
  const operator = Object.hasOwn(OPERATORS, op) ? OPERATOR_TABLE[op] : undefined;
  const kind = place.at('transform').value || !field ? 'json' : field.kind;
  const operators = Object.entries<Operator>(OPERATORS)
    .filter(([name, { suits }]) => name === op || (suits?.includes(kind) ?? true))
    .map(([name, { label }]): Choice => [name, say(label, { field: '', value: '…' }).replace(/…$/, '').trim()]);

  function chooseOperator(name: string, ofField = field) {
    const next = OPERATOR_TABLE[name];
    place.at('op').set(name);
    if (next) place.at('value').set(reshaped(place.at('value').value, next, ofField));
  }

  function choose(name: string) {
    if (!isFieldName(name) || !isJsonObject(place.value)) return place.set({ field: name, op: 'equals', value: '' });
    const next: Field = FIELDS[name];
    chooseField(place, name);
    const isUntouched = place.at('value').value === '';
    if (isUntouched) chooseOperator(next.spelling === 'url' ? 'contains' : 'equals', next);
    else chooseOperator(op, next);
  }

  return (
    <div class="comparison grow">
      <Checked class="choice" problem={place.at('field').problem}>
        {(wiring) => (
          <Select
            {...wiring}
            aria-label={say('Field')}
            value={textOf(place.at('field').value ?? '')}
            choices={FIELD_CHOICES}
            onChange={choose}
          />
        )}
      </Checked>
      <KeyOfField place={place} />
      <Checked class="choice" problem={place.at('op').problem}>
        {(wiring) => (
          <Select {...wiring} aria-label={say('Operator')} value={op} choices={operators} onChange={chooseOperator} />
        )}
      </Checked>
      {operator && <Value place={place} operator={operator} />}
    </div>
  );
}
