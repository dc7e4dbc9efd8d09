import type { TabStatus } from '../src/commands/results';
import { siteOf } from '../src/http/site';
import type { Rule } from '../src/rules/ruleset';
import { addRules, ownRuleset } from '../src/ui/add-rules';
import { Field, Select } from '../src/ui/controls';
import { RecipeForm } from '../src/ui/recipe-form';
import { RECIPES } from '../src/ui/recipes';
import { say } from '../src/ui/say';
import { sluice } from '../src/ui/sluice';
import { draftOf, keepDraft } from './drafts';
import { report } from './outcome';

/** A file picker would close the popup. */
const QUICK = RECIPES.filter(({ asks }) => !Object.values(asks).some(({ isSource }) => isSource));

/** The draft of the recipe that is chosen. The form is open for as long as there is one. */
export const RECIPE = 'recipe';
const ANSWERS = 'answers';

function onDone(message?: string): void {
  for (const name of [RECIPE, ANSWERS]) keepDraft(name);
  report(message);
}

export function QuickRule({ status }: { status: TabStatus }) {
  const chosen = draftOf(RECIPE) ?? '';
  const choose = (id: string) => keepDraft(RECIPE, id);
  const recipe = RECIPES.find(({ id }) => id === chosen);

  async function add(stem: string, rules: Omit<Rule, 'id'>[]) {
    const { ruleset } = await addRules(ownRuleset(await sluice.summaries(), status), stem, rules);
    onDone(say('Added to {name}.', { name: ruleset.name }));
  }

  return (
    <div class="part stack">
      <Field label={say('Recipe')}>
        {(wiring) => (
          <Select {...wiring} value={chosen} choices={QUICK.map(({ id, title }) => [id, title])} onChange={choose} />
        )}
      </Field>
      {recipe && (
        <RecipeForm
          recipe={recipe}
          initial={{ url: `${URL.parse(status.url)?.origin}/`, sites: siteOf(status.url) ?? '' }}
          draft={JSON.parse(draftOf(ANSWERS) ?? '{}')}
          onType={(typed) => keepDraft(ANSWERS, JSON.stringify(typed))}
          onAdd={add}
          onCancel={onDone}
        />
      )}
    </div>
  );
}
