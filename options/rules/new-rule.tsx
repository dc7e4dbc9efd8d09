// The ways to a new rule: a recipe, or a blank form.

import { useState } from 'preact/hooks';
import { describeRule } from '../../src/rules/describe';
import type { Rule } from '../../src/rules/ruleset';
import { addRules, ownRuleset, takesRules, withRules } from '../../src/ui/add-rules';
import { Field, Select } from '../../src/ui/controls';
import { Icon } from '../../src/ui/icon';
import { RecipeForm } from '../../src/ui/recipe-form';
import { type Answers, RECIPES, type Recipe } from '../../src/ui/recipes';
import { say } from '../../src/ui/say';
import { sluice } from '../../src/ui/sluice';
import { Code } from '../code/code';
import { pickSource } from '../folders/source-picker';
import { showDialog } from '../shell/dialog';
import type { MenuItem } from '../shell/menu';
import { addressOf, go, route } from '../shell/route';
import { refreshStored, rulesets } from '../shell/state';
import { tell } from '../shell/toasts';
import { type OpenFile, openFile } from './open-file';

/** The ruleset on screen if the form can edit it, else the one for quick rules. Empty if that has yet to be made. */
function usualTarget(): string {
  const file = route.value.page === 'rules' ? openFile.value : undefined;
  const shown =
    file?.ruleset && takesRules(file.ruleset) && (file.checked.value?.own ?? !file.checked.value)
      ? file.ruleset
      : undefined;
  return (shown ?? ownRuleset(rulesets()))?.id ?? '';
}

/** Adds rules to the unsaved text. */
export function draftRules(file: OpenFile, stem: string, rules: Omit<Rule, 'id'>[]): void {
  const { text, at } = withRules(file.text.value, stem, rules);
  file.edit(() => text);
  file.selected.value = at;
  file.epoch.value++;
}

/** Saves rules and opens the first in the form. */
export async function addAndShow(stem: string, rules: Omit<Rule, 'id'>[], targetId = usualTarget()): Promise<void> {
  const file = openFile.value;
  if (file?.id === targetId && file.isDirty.value && file.isShapeKnown.value && file.checked.value?.own) {
    draftRules(file, stem, rules);
    go(addressOf(targetId));
    return tell(say('Added to your unsaved edits. Save to put it in force.'));
  }
  const target = (await sluice.summaries()).find(({ id }) => id === targetId);
  const { ruleset, id } = await addRules(target, stem, rules);
  await refreshStored();
  go(addressOf(ruleset.id, 'rules', { rule: id }));
  if (ruleset.on) tell(say('The rule is saved. It applies from the next request.'));
}

function RecipeDialog({ recipe, initial, close }: { recipe: Recipe; initial?: Answers; close(): void }) {
  const [target, setTarget] = useState(usualTarget);
  const targets = rulesets()
    .filter(takesRules)
    .map(({ id, name }) => [id, name] as const);
  return (
    <RecipeForm
      {...{ recipe, initial }}
      onCancel={close}
      pickSource={() => pickSource('either')}
      editor={(props, { kind }) => (
        <Code {...props} language={kind === 'style' ? 'css' : kind ? 'javascript' : 'json'} />
      )}
      onAdd={(stem, rules) => addAndShow(stem, rules, target).then(() => close())}
    >
      {(rules) => (
        <>
          {targets.length > 0 && (
            <Field label={say('Add to')}>
              {(wiring) => (
                <Select
                  {...wiring}
                  value={target}
                  choices={[...targets, ['', say('A new ruleset')]]}
                  onChange={setTarget}
                />
              )}
            </Field>
          )}
          <p class="sentence">
            {rules?.map((rule) => describeRule({ id: '', ...rule }, say)).at(-1) ?? recipe.summary}
          </p>
        </>
      )}
    </RecipeForm>
  );
}

export async function startRecipe(id: string, initial?: Answers): Promise<void> {
  const recipe = RECIPES.find((known) => known.id === id);
  if (recipe) await showDialog(recipe.title, (close) => <RecipeDialog {...{ recipe, initial, close }} />);
}

export const recipeItems = (initial?: Answers): MenuItem[] =>
  RECIPES.map((recipe) => ({ label: recipe.title, icon: recipe.icon, run: () => startRecipe(recipe.id, initial) }));

export const RecipeGrid = () => (
  <ul class="recipes" aria-label={say('Recipes')}>
    {RECIPES.map((recipe) => (
      <li key={recipe.id}>
        <button type="button" onClick={() => startRecipe(recipe.id)}>
          <Icon name={recipe.icon} />
          <strong>{recipe.title}</strong>
          <span class="help">{recipe.summary}</span>
        </button>
      </li>
    ))}
  </ul>
);
