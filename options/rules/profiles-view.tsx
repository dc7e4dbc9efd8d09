// A ruleset's profiles: which one is in force, and the values of each.

import type { RulesetSummary } from '../../src/commands/results';
import { Button, Chip } from '../../src/ui/controls';
import { rulesWrittenIn } from '../../src/ui/own-rules';
import { say } from '../../src/ui/say';
import { sluice } from '../../src/ui/sluice';
import { renameAt, setAt } from '../../src/ui/source/edit';
import { KeyInput, ProblemLine, ValueInput } from '../form/inputs';
import { ItemButtons, RecordEditor, useListFocus } from '../form/lists';
import { Empty } from '../shell/empty';
import { offerConversion } from './file-commands';
import type { OpenFile } from './open-file';
import { headOf } from './properties-view';

const PROFILES = ['profiles'];

/** The rules that run in a profile follow it to its new name. */
function withProfileRenamed(source: string, old: string, name: string): string {
  const text = renameAt(source, [...PROFILES, old], name);
  return rulesWrittenIn(text, '"profiles"').reduceRight((now, { start, rule }) => {
    const at = rule?.profiles?.indexOf(old) ?? -1;
    return at < 0 ? now : setAt(now, [...PROFILES, at], JSON.stringify(name), start);
  }, text);
}

function InForce({ ruleset: { id, profile, profiles = [] } }: { ruleset: RulesetSummary }) {
  return (
    <fieldset class="field" aria-label={say('In force')}>
      <span>{say('In force')}</span>
      <div class="control">
        <div class="row wrap">
          {profiles.map((name) => (
            <Chip key={name} label={name} isOn={name === profile} onClick={() => sluice.setProfile(id, name)} />
          ))}
        </div>
        <p class="help">{say('In all tabs. The popup can give one tab another.')}</p>
      </div>
    </fieldset>
  );
}

function ProfileCards({ file }: { file: OpenFile }) {
  const place = headOf(file).at('profiles');
  const { members } = place;
  function add() {
    let count = members.length + 1;
    while (members.some(({ key }) => key === say('Profile {count}', { count }))) count++;
    const names = members[0]?.members.map(({ key }) => key) ?? ['token'];
    place.at(say('Profile {count}', { count })).set(Object.fromEntries(names.map((name) => [name, ''])));
  }
  const rename = (old: string) => (name: string) => {
    if (!name) return say('The name is empty.');
    file.edit((text) => withProfileRenamed(text, old, name));
    return undefined;
  };
  return (
    <div class="items" ref={useListFocus(members.length)}>
      {members.map((profile, index) => (
        // The key is the position, because the name changes as it is typed.
        <fieldset key={index} class="item card" aria-label={profile.key}>
          <div class="item">
            <strong class="caption">{say('Profile')}</strong>
            <KeyInput place={profile} siblings={members} label={say('Profile')} rename={rename(profile.key)} />
            <span class="grow" />
            <ItemButtons
              place={profile}
              label={profile.key}
              onRemove={() => (members.length === 1 ? place : profile).set(undefined)}
            />
          </div>
          <RecordEditor place={profile} label={say('Value')} start="">
            {(value, label) => <ValueInput place={value} aria-label={label} placeholder={label} />}
          </RecordEditor>
        </fieldset>
      ))}
      <ProblemLine text={place.ownProblem} />
      <div class="row">
        <Button icon="add" onClick={add}>
          {say('Add a profile')}
        </Button>
      </div>
    </div>
  );
}

export function ProfilesView({ file }: { file: OpenFile }) {
  const { ruleset } = file;
  if (!ruleset || !file.isShapeKnown.value) return <Empty text={say('Reading the rules…')} />;
  return (
    <div class="sheet stack" key={file.epoch.value}>
      <p class="muted">
        {say(
          'A profile is a set of values, such as an admin’s token or a guest’s. Write {slot} in a rule to use the one in force. A rule can also run in some profiles only.',
          { slot: '{{token}}' },
        )}
      </p>
      {ruleset.profiles && <InForce ruleset={ruleset} />}
      {file.checked.value?.own ? (
        <ProfileCards file={file} />
      ) : (
        <div class="row">
          <Button onClick={() => offerConversion(ruleset)}>{say('Convert to edit')}</Button>
        </div>
      )}
    </div>
  );
}
