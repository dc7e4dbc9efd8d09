import { useEffect, useMemo, useRef, useState } from 'preact/hooks';
import { isError, type Problem } from '../../src/rules/problem';
import { Button, Search } from '../../src/ui/controls';
import { say } from '../../src/ui/say';
import { sluice, useLive } from '../../src/ui/sluice';
import { Empty } from '../shell/empty';
import { Menu } from '../shell/menu';
import { addressOf, go, route } from '../shell/route';
import { VirtualList } from '../shell/virtual-list';
import { offerConversion } from './file-commands';
import { draftRules, RecipeGrid, recipeItems } from './new-rule';
import type { OpenFile } from './open-file';
import { RulePane } from './rule-pane';
import { type Facts, RuleRow } from './rule-row';

/** Beside the form the list is narrow, and a sentence gets a second line. */
const ROW_HEIGHTS = { wide: 52, narrow: 68 };

function messagesByRule(problems: Problem[]): Map<string, string[]> {
  const messages = new Map<string, string[]>();
  for (const { rule, message } of problems)
    if (rule !== undefined) messages.set(rule, [...(messages.get(rule) ?? []), message]);
  return messages;
}

function useFacts({ id, checked }: OpenFile): Facts {
  // The file may be deleted between the word of a change and the answer.
  const gone = () => undefined;
  const info = useLive(['rulesets', 'settings'], () => sluice.ruleset(id).catch(gone), id);
  const counts = useLive(['log', 'rulesets'], () => sluice.hits(id).catch(gone), id);
  const problems = checked.value?.problems;
  return {
    placements: useMemo(() => new Map(info?.rules.map((rule) => [rule.id, rule])), [info]),
    hits: useMemo(() => new Map(Object.entries(counts ?? {})), [counts]),
    warnings: useMemo(() => messagesByRule(problems?.filter((problem) => !isError(problem)) ?? []), [problems]),
    errors: useMemo(() => messagesByRule(problems?.filter(isError) ?? []), [problems]),
  };
}

/** The positions of the rules that hold every word. */
function usePositions(file: OpenFile, search: string): number[] {
  const check = file.checked.value;
  const count = check?.own ? file.spans.value.length : 0;
  const isSearching = search.trim() !== '';
  const texts = useMemo(() => {
    if (!isSearching) return [];
    const own =
      count > 0
        ? file.spans.value.map(
            ({ start, end }, index) => `${check?.own?.[index]?.sentence} ${file.text.value.slice(start, end)}`,
          )
        : [];
    const listed = check?.listed.map(({ id, name = '', sentence }) => `${id} ${name} ${sentence}`) ?? [];
    return [...own, ...listed].map((text) => text.toLowerCase());
  }, [check, count, isSearching]);
  return useMemo(() => {
    const words = search.toLowerCase().split(/\s+/);
    const all = Array.from({ length: count + (check?.listed.length ?? 0) }, (_, index) =>
      index < count ? index : ~(index - count),
    );
    return isSearching ? all.filter((_, index) => words.every((word) => texts[index]?.includes(word))) : all;
  }, [texts, search]);
}

/** Selects the rule that the address names, once the check knows it. */
function useLinkedRule(file: OpenFile, onFound: () => void): void {
  const followed = useRef<unknown>(undefined);
  const check = file.check.value;
  const address = route.value;
  useEffect(() => {
    const wanted = address.query.get('rule');
    if (wanted === null || !check || followed.current === address) return;
    const [own = -1, listed = -1] = [check.own, check.listed].map((rules) =>
      rules?.findIndex(({ id }) => id === wanted),
    );
    if (own < 0 && listed < 0) return;
    followed.current = address;
    file.selected.value = own < 0 ? ~listed : own;
    onFound();
  }, [check, address]);
}

export function RulesView({ file }: { file: OpenFile }) {
  const [search, setSearch] = useState('');
  const facts = useFacts(file);
  const positions = usePositions(file, search);
  useLinkedRule(file, () => setSearch(''));
  const check = file.checked.value;
  const { ruleset } = file;
  if (!check || !ruleset || !file.isShapeKnown.value)
    return <Empty text={file.failure.value ? '' : say('Reading the rules…')} />;
  const ownCount = check.own ? file.spans.value.length : 0;
  const isEmpty = ownCount + check.listed.length === 0;
  if (!check.own && check.problems.some(isError)) {
    return (
      <Empty
        title={say('The rules cannot be listed')}
        text={say('The source has a problem that must be put right first.')}
      >
        <Button kind="primary" onClick={() => go(addressOf(file.id, 'source'))}>
          {say('Show the source')}
        </Button>
      </Empty>
    );
  }
  const { value: chosen } = file.selected;
  const selected = chosen !== undefined && chosen < ownCount && ~chosen < check.listed.length ? chosen : undefined;
  const addBlank = () => {
    setSearch('');
    draftRules(file, 'rule', [{ when: { field: 'url', op: 'contains', value: '' }, do: [] }]);
  };
  return (
    <div class="split">
      <div class="column">
        <div class="toolbar">
          <Search label={say('Search rules')} value={search} onChange={setSearch} />
          {check.own ? (
            <Menu
              icon="add"
              label={say('Add rule')}
              items={[{ label: say('Blank rule'), icon: 'add', run: addBlank }, ...recipeItems()]}
            />
          ) : (
            <Button onClick={() => offerConversion(ruleset)}>{say('Convert to edit')}</Button>
          )}
        </div>
        {isEmpty ? (
          <Empty title={say('No rules yet')} text={say('Start from a recipe.')}>
            <RecipeGrid />
          </Empty>
        ) : positions.length === 0 ? (
          <Empty text={say('No rule has these words.')}>
            <Button onClick={() => setSearch('')}>{say('Show all')}</Button>
          </Empty>
        ) : (
          <VirtualList
            label={say('Rules')}
            items={positions}
            rowHeight={selected === undefined ? ROW_HEIGHTS.wide : ROW_HEIGHTS.narrow}
            keyOf={(position) => position}
            selected={selected === undefined ? -1 : positions.indexOf(selected)}
            onSelect={(position) => {
              file.selected.value = position;
            }}
          >
            {(position, tabIndex) => <RuleRow {...{ file, position, facts, tabIndex }} />}
          </VirtualList>
        )}
      </div>
      {selected !== undefined && <RulePane key={selected} file={file} position={selected} facts={facts} />}
    </div>
  );
}
