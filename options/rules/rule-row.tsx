import type { RulePlacement } from '../../src/commands/results';
import { Badge, Switch } from '../../src/ui/controls';
import { Icon } from '../../src/ui/icon';
import { say, sayReport } from '../../src/ui/say';
import { sluice } from '../../src/ui/sluice';
import { Menu } from '../shell/menu';
import { reorderable } from '../shell/reorder';
import { addressOf, go } from '../shell/route';
import { tell } from '../shell/toasts';
import { BackEnd } from './back-end';
import type { Listed } from './check';
import { switchInherited } from './inheritance-edits';
import type { OpenFile } from './open-file';
import { deleteRule, duplicateRule, moveRule, ruleAt, switchRule } from './rule-commands';
import { apply } from './saving';

/** What is known about the rules besides their text, by id. */
export interface Facts {
  placements: Map<string, RulePlacement>;
  hits: Map<string, number>;
  warnings: Map<string, string[]>;
  errors: Map<string, string[]>;
}

export const warningsOf = ({ placements, warnings }: Facts, id: string): string[] =>
  [...(warnings.get(id) ?? []), ...(placements.get(id)?.warnings ?? [])].map(sayReport);

interface Props {
  file: OpenFile;
  /** As `OpenFile.selected` counts. */
  position: number;
  facts: Facts;
  tabIndex: number;
}

interface LineProps extends Props, Pick<Listed, 'id' | 'name' | 'sentence' | 'headline' | 'enabled'> {
  marks: (string | false | undefined)[];
  error?: string;
  onSwitch(on: boolean): unknown;
}

function Line({
  file,
  position,
  facts,
  tabIndex,
  id,
  name,
  sentence,
  headline,
  enabled,
  marks,
  error,
  onSwitch,
}: LineProps) {
  const { what, where } = headline;
  const placement = facts.placements.get(id);
  const hits = facts.hits.get(id) ?? 0;
  const warnings = warningsOf(facts, id).join(' ');
  const problem = error ?? facts.errors.get(id)?.[0];
  return (
    <>
      <Switch label={say('Rule {id}', { id })} on={enabled} onChange={onSwitch} tabIndex={tabIndex} />
      <button
        type="button"
        class={enabled ? 'main grow' : 'main grow muted'}
        tabIndex={tabIndex}
        aria-current={file.selected.value === position}
        onClick={() => {
          file.selected.value = position;
        }}
      >
        <span class="row">
          <strong class="clip">{name || what}</strong>
          {marks.map(
            (mark) =>
              mark && (
                <span key={mark} class="help clip mark">
                  {mark}
                </span>
              ),
          )}
          <span class="grow" />
          {problem && (
            <Badge tone="error" title={sayReport(problem)}>
              {say('Error')}
            </Badge>
          )}
          {warnings && (
            <Badge tone="warning" title={warnings}>
              <Icon name="warning" />
              {say('Warning')}
            </Badge>
          )}
          {placement && (
            <Badge tone={hits > 0 ? 'accent' : 'plain'}>
              {hits === 1 ? say('1 hit') : say('{count} hits', { count: hits })}
            </Badge>
          )}
          {placement && (file.selected.value === undefined || placement.engine === 'off') && (
            <BackEnd placement={placement} />
          )}
        </span>
        <span class={file.selected.value === undefined ? 'clip muted' : 'two-lines muted'} title={sentence}>
          {[name && what, where].filter(Boolean).join(' · ')}
        </span>
      </button>
    </>
  );
}

/** The switch that is kept beside the text, if the rule has one. */
const switchBeside = ({ ruleset }: OpenFile, id: string): boolean | undefined =>
  Object.hasOwn(ruleset?.ruleSwitches ?? {}, id) ? ruleset?.ruleSwitches?.[id] : undefined;

function OwnRow(props: Props) {
  const { file, position: index, tabIndex } = props;
  const { id, rule, sentence, headline, findings } = ruleAt(file, index);
  const isSound = findings.length === 0;
  const override = switchBeside(file, id);
  const last = file.spans.value.length - 1;
  const move = (to: number) => () => moveRule(file, index, to);
  return (
    <div class="rule" {...reorderable('rules', index, (from, to) => moveRule(file, from, to))}>
      <Line
        {...{ ...props, id, sentence, headline }}
        name={typeof rule.name === 'string' ? rule.name : undefined}
        enabled={override ?? rule.enabled !== false}
        error={findings[0]?.message}
        marks={[
          id,
          ...(isSound
            ? [
                rule.part,
                rule.profiles?.join(', '),
                Boolean(rule.priority) && say('priority {priority}', { priority: rule.priority ?? 0 }),
              ]
            : []),
        ]}
        onSwitch={(on) =>
          override !== undefined || file.ruleset?.linked ? sluice.setRule(file.id, id, on) : switchRule(file, index, on)
        }
      />
      <Menu
        icon="more"
        isCompact
        tabIndex={tabIndex}
        label={say('Options for {name}', { name: id })}
        items={[
          { label: say('Duplicate'), run: () => duplicateRule(file, index) },
          index > 0 && { label: say('Move up'), hint: 'Alt+↑', run: move(index - 1) },
          index < last && { label: say('Move down'), hint: 'Alt+↓', run: move(index + 1) },
          index > 1 && { label: say('Move to the top'), run: move(0) },
          index < last - 1 && { label: say('Move to the end'), run: move(last) },
          { label: say('Delete'), isApart: true, run: () => deleteRule(file, index) },
        ]}
      />
    </div>
  );
}

function ListedRow(props: Props) {
  const { file, position } = props;
  const check = file.checked.value;
  const listed = check?.listed[~position];
  const { ruleset } = file;
  if (!check || !listed || !ruleset) return null;
  const { id, file: source } = listed;
  const isInherited = check.inherited.some((origin) => origin.id === id && !origin.dropped);
  const enabled = switchBeside(file, id) ?? listed.enabled;
  function onSwitch(on: boolean) {
    if (isInherited && check?.isJson && !on) {
      const run = () => go(addressOf(file.id, 'inheritance'));
      tell(say('This ruleset now leaves out {id}.', { id }), { label: say('Inheritance'), run });
      return apply(file, (text) => switchInherited(text, 'disableById', id, false));
    }
    return sluice.setRule(file.id, id, on);
  }
  // Another tool's ids mean nothing to its users.
  const marks = [
    !listed.name && id,
    source !== undefined && source !== file.name && say('from {file}', { file: source }),
  ];
  return (
    <div class="rule listed">
      <Line {...{ ...listed, ...props, enabled, marks, onSwitch }} />
    </div>
  );
}

export const RuleRow = (props: Props) => (props.position < 0 ? <ListedRow {...props} /> : <OwnRow {...props} />);
