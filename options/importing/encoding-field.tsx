import type { Problem } from '../../src/rules/problem';
import { Field, Select } from '../../src/ui/controls';
import { say } from '../../src/ui/say';

interface Props {
  readings: NonNullable<Problem['readings']>;
  value: string | undefined;
  onChange(encoding: string | undefined): void;
}

export const EncodingField = ({ readings, value = '', onChange }: Props) => (
  <Field label={say('Encoding')} help={say('The file is not UTF-8. Choose the reading that is right.')}>
    {(wiring) => (
      <Select
        {...wiring}
        value={value}
        choices={[
          ['', say('Choose…')],
          ...readings.map(({ encoding, sample }) => [encoding, `${sample} (${encoding})`] as const),
        ]}
        onChange={(encoding) => onChange(encoding || undefined)}
      />
    )}
  </Field>
);
