// A ruleset's own settings.
import { pathOf } from '../../src/json/pointer';
import { skipTrivia } from '../../src/json/scan';
import type { Json } from '../../src/json/value';
import { isError } from '../../src/rules/problem';
import { Button, Field, Select } from '../../src/ui/controls';
import { say } from '../../src/ui/say';
import { sluice } from '../../src/ui/sluice';
import { readSource } from '../../src/ui/source/read';
import { childrenAt } from '../../src/ui/source/spans';
import { Place } from '../form/place';
import { Property, Strays } from '../form/properties';
import { RULESET } from '../form/schema';
import { Empty } from '../shell/empty';
import { addressOf } from '../shell/route';
import { insist, offerConversion } from './file-commands';
import type { OpenFile } from './open-file';

/** The file's root, without its rules. */
export function headOf(file: OpenFile): Place {
  const text = file.text.value;
  const members = childrenAt(text, skipTrivia(text, 0)).filter(({ key }) => key !== 'rules');
  const value: Json = Object.fromEntries(
    members.map(({ key, start, end }) => [key, readSource(text.slice(start, end)) ?? null]),
  );
  const findings = (file.checked.value?.problems ?? [])
    .filter((problem) => isError(problem) && problem.file === file.name && !problem.pointer?.startsWith('/rules/'))
    .map(({ severity, message, pointer = '' }) => ({ severity, message, path: pathOf(pointer) }));
  return new Place({ text, from: 0, findings, edit: (change) => file.edit(change) }, value);
}

export const UnrecordedField = ({
  value,
  onChange,
}: {
  value: 'pass' | 'fail';
  onChange(value: 'pass' | 'fail'): unknown;
}) => (
  <Field label={say('Unrecorded requests')}>
    {(wiring) => (
      <Select
        {...wiring}
        value={value}
        choices={[
          ['pass', say('Go to the network')],
          ['fail', say('Fail')],
        ]}
        onChange={(choice) => onChange(choice === 'fail' ? 'fail' : 'pass')}
      />
    )}
  </Field>
);

const KEYS = Object.keys(RULESET.properties ?? {});
const ELSEWHERE = ['sluice', 'rules', 'extends', 'profiles', '$schema'];

export function PropertiesView({ file }: { file: OpenFile }) {
  const { ruleset } = file;
  if (!ruleset || !(ruleset.isHuge || file.isShapeKnown.value)) return <Empty text={say('Reading the rules…')} />;
  if (ruleset.format === 'har') {
    return (
      <div class="sheet">
        <UnrecordedField
          value={ruleset.unrecorded ?? 'pass'}
          onChange={(choice) => insist(sluice.setUnrecorded(file.id, choice))}
        />
      </div>
    );
  }
  if (!file.checked.value?.own) {
    return (
      <Empty text={say('Only a well-formed JSON ruleset in the Sluice format has this form.')}>
        <Button onClick={() => offerConversion(ruleset)}>{say('Convert to edit')}</Button>
      </Empty>
    );
  }
  const place = headOf(file);
  return (
    <div class="sheet stack" key={file.epoch.value}>
      {[...KEYS.filter((name) => !ELSEWHERE.includes(name)), '$schema'].map((name) => (
        <Property key={name} place={place} schema={RULESET} name={name} />
      ))}
      <Strays place={place} known={KEYS} />
      <p>
        <a href={addressOf(file.id, 'inheritance')}>{say('Choose the rulesets that this one extends')}</a>
      </p>
    </div>
  );
}
