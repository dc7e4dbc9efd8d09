import { textOf } from '../../src/json/value';
import { ACTIONS, type ActionType } from '../../src/rules/actions';
import { subjectOf } from '../../src/rules/describe';
import { alwaysEnds } from '../../src/rules/doubts';
import { isExtension } from '../../src/rules/ruleset';
import { type RuleStage, stagesOf } from '../../src/rules/vocabulary';
import { Button, Chip, Select } from '../../src/ui/controls';
import { say } from '../../src/ui/say';
import { ACTION_GROUPS } from './action-groups';
import { chooseField, FIELD_CHOICES, KeyOfField, Steps } from './comparison';
import { ConditionEditor } from './condition';
import { Checked, ProblemLine, ValueInput } from './inputs';
import { labelOf } from './labels';
import { RecordEditor } from './lists';
import type { Place } from './place';
import { More, Property, Strays } from './properties';
import { definition, variantsOf } from './schema';
import { TypedList } from './typed-list';

const RULE = definition('rule');
const ACTION_FORMS = variantsOf(definition('action'));
const KEYS = Object.keys(RULE.properties ?? {});
const SHOWN = ['name', 'when', 'do', 'enabled', 'profiles'];
const ROUTINE = ['stage', 'id'];
const FOLDED = [...new Set([...ROUTINE, 'stop', ...KEYS])].filter((key) => !SHOWN.includes(key));

function NamedValue({ place }: { place: Place }) {
  const isTemplate = place.at('template').value !== undefined;
  const choose = (name: string) => {
    place.at('template').set(name ? undefined : '');
    if (name) chooseField(place, name);
    else for (const key of ['field', 'key']) place.at(key).set(undefined);
  };
  return (
    <div class="stack grow">
      <div class="comparison">
        <Select
          aria-label={say('Field')}
          value={textOf(place.at('field').value ?? '')}
          choices={[['', say('Template')], ...FIELD_CHOICES]}
          onChange={choose}
        />
        {isTemplate ? (
          <ValueInput place={place.at('template')} aria-label={say('Template')} placeholder="{{path}}" />
        ) : (
          <KeyOfField place={place} />
        )}
      </div>
      <Steps place={place} />
      <ProblemLine text={place.at('field').problem} />
      <Strays place={place} known={['field', 'key', 'transform', 'template']} />
    </div>
  );
}

const NamedValues = ({ place }: { place: Place }) => (
  <fieldset class="field" aria-label={say(labelOf('let'))}>
    <span title={say(RULE.properties?.let?.description ?? '')}>{say(labelOf('let'))}</span>
    <RecordEditor place={place} label={say(labelOf('let'))} isOptional start={{ field: 'url' }}>
      {(member) => <NamedValue place={member} />}
    </RecordEditor>
  </fieldset>
);

function RuleProfiles({ place, known }: { place: Place; known: string[] }) {
  const chosen = place.items.map(({ value = '' }) => textOf(value));
  function toggle(name: string) {
    const next = chosen.includes(name) ? chosen.filter((one) => one !== name) : [...chosen, name];
    place.set(next.length > 0 ? next : undefined);
  }
  return (
    <fieldset class="field" aria-label={say('Profiles')}>
      <span>{say('Profiles')}</span>
      <Checked problem={place.problem}>
        {() => (
          <div class="row wrap">
            <Chip label={say('All')} isOn={place.value === undefined} onClick={() => place.set(undefined)} />
            {[...new Set([...known, ...chosen])].map((name) => (
              <Chip key={name} label={name} isOn={chosen.includes(name)} onClick={() => toggle(name)} />
            ))}
          </div>
        )}
      </Checked>
    </fieldset>
  );
}

/** `profiles` are those of its ruleset. */
export function RuleForm({ place, profiles }: { place: Place; profiles: string[] }) {
  const stage = place.at('stage');
  const stages = stagesOf(stage.value as RuleStage | undefined);
  const stagesFor = (type: string) => ACTIONS[type as ActionType].stages;
  const suits = (type: string) => stages.every((one) => stagesFor(type).includes(one));
  // A rule's first action may be any, and brings the stage that it needs.
  const isOpen = place.at('do').items.length === 0;
  const adoptStage = (type: string) => suits(type) || stage.set(stagesFor(type)[0]);
  const property = (name: string) => <Property key={name} place={place} schema={RULE} name={name} />;
  return (
    <div class="form">
      <section class="stack">
        {place.at('enabled').value !== undefined && place.at('enabled').problem && property('enabled')}
        {place.at('enabled').value === false && (
          <div class="row muted">
            {say('This rule is switched off.')}
            <Button kind="link" onClick={() => place.at('enabled').set(undefined)}>
              {say('Switch on')}
            </Button>
          </div>
        )}
        <Strays place={place} known={[...KEYS, ...Object.keys(place.value ?? {}).filter(isExtension)]} />
      </section>
      <section class="stack" aria-label={say('When')}>
        <h3>{say('When')}</h3>
        <ConditionEditor place={place.at('when')} />
      </section>
      <section class="stack" aria-label={say('Then')}>
        <h3>
          {say('Then')}{' '}
          <span class="help">
            {say('for {subject}', { subject: subjectOf(stage.value as RuleStage | undefined, say) })}
          </span>
        </h3>
        <TypedList
          place={place.at('do')}
          variants={ACTION_FORMS}
          label={say('Action')}
          addLabel={say('Add action')}
          suits={isOpen ? undefined : suits}
          onChoose={adoptStage}
          groups={ACTION_GROUPS}
          isLast={alwaysEnds}
        />
      </section>
      <section class="stack">
        {(profiles.length > 1 || place.at('profiles').value !== undefined) && (
          <RuleProfiles place={place.at('profiles')} known={profiles} />
        )}
        {property('name')}
        <More place={place} schema={RULE} names={FOLDED} routine={ROUTINE}>
          {FOLDED.map((name) => (name === 'let' ? <NamedValues key={name} place={place.at(name)} /> : property(name)))}
        </More>
      </section>
    </div>
  );
}
