import { useState } from 'preact/hooks';
import type { RulesetSummary } from '../src/commands/results';
import type { Profile } from '../src/rules/profiles';
import { changeText, takesRules } from '../src/ui/add-rules';
import { Checkbox, Chip } from '../src/ui/controls';
import { say } from '../src/ui/say';
import { sluice } from '../src/ui/sluice';
import { setAt } from '../src/ui/source/edit';
import type { Path } from '../src/ui/source/spans';
import { spanAt } from '../src/ui/source/spans';
import { summaryOf } from '../src/ui/stored-rules';
import { inTurn } from './outcome';
import { ValueInput } from './value-input';

interface Props {
  ruleset: RulesetSummary;
  tabId: number;
  /** The one in force in this tab, and its values. */
  profile: string;
  values: Profile;
}

function saveValue({ id, name }: RulesetSummary, path: Path, value: string): Promise<unknown> {
  const change = (text: string) => {
    if (!spanAt(text, path))
      throw new Error(say('This value comes from a ruleset that {name} extends. Change it there.', { name }));
    return setAt(text, path, JSON.stringify(value));
  };
  return summaryOf(id).then((fresh) => changeText(fresh, change));
}

export function Profiles({ ruleset, tabId, profile, values }: Props) {
  const { id, profiles = [], profile: everywhere = profile } = ruleset;
  const [isAsked, setAsked] = useState(false);
  const isOwn = isAsked || profile !== everywhere;
  const choose = (name: string, isHere: boolean) =>
    inTurn(() => sluice.setProfile(id, name, isHere ? tabId : undefined));
  function limit(on: boolean) {
    setAsked(on);
    return on || choose(everywhere, true);
  }
  return (
    <div class="stack profiles">
      {profiles.length > 1 && (
        <fieldset class="row wrap" aria-label={say('Profile')}>
          {profiles.map((name) => (
            <Chip key={name} label={name} isOn={name === profile} onClick={() => choose(name, isOwn)} />
          ))}
          <span class="grow" />
          <Checkbox label={say('This tab only')} on={isOwn} onChange={limit} />
        </fieldset>
      )}
      {takesRules(ruleset) &&
        Object.entries(values).map(([name, value]) => (
          <div key={`${profile} ${name}`} class="row top">
            <span class="name muted clip">{name}</span>
            <ValueInput
              name={`${id} ${profile} › ${name}`}
              label={`${profile} › ${name}`}
              value={String(value)}
              onSave={(text) => saveValue(ruleset, ['profiles', profile, name], text)}
            />
          </div>
        ))}
    </div>
  );
}
