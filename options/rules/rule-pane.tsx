// The selected rule: its form, or where it comes from if the form cannot edit it.

import type { ComponentChildren } from 'preact';
import { pathOf } from '../../src/json/pointer';
import { isError } from '../../src/rules/problem';
import { Button, IconButton, Notice } from '../../src/ui/controls';
import { say } from '../../src/ui/say';
import { Place } from '../form/place';
import { RuleForm } from '../form/rule-form';
import { addressOf, go } from '../shell/route';
import { rulesets, storedFiles } from '../shell/state';
import { BackEnd, whyEngine } from './back-end';
import { offerConversion } from './file-commands';
import { Limits } from './limits';
import type { OpenFile } from './open-file';
import { ruleAt } from './rule-commands';
import { type Facts, warningsOf } from './rule-row';
import { WhyNot } from './why-not';

interface Props {
  file: OpenFile;
  position: number;
  facts: Facts;
}

function Frame({
  file,
  facts,
  id,
  sentence,
  children,
}: Props & { id: string; sentence: string; children: ComponentChildren }) {
  const placement = facts.placements.get(id);
  const close = () => {
    document.querySelector<HTMLElement>('.selected .main')?.focus();
    file.selected.value = undefined;
  };
  return (
    <section class="pane" aria-label={say('Rule')}>
      <div class="pane-head stack">
        <div class="row top">
          <p class="grow lead">{sentence}</p>
          <IconButton icon="close" label={say('Close')} onClick={close} />
        </div>
        {placement ? (
          <p class="help">
            <BackEnd placement={placement} /> {whyEngine(placement)}
          </p>
        ) : (
          file.isDirty.value && <p class="help">{say('It is not in force until it is saved.')}</p>
        )}
        {placement && <Limits placement={placement} />}
        {placement && <WhyNot key={id} rulesetId={file.id} id={id} hasFired={Boolean(facts.hits.get(id))} />}
        {warningsOf(facts, id).map((warning) => (
          <Notice key={warning} tone="warning">
            {warning}
          </Notice>
        ))}
      </div>
      {children}
    </section>
  );
}

function OwnPane(props: Props) {
  const { file, position } = props;
  const { id, value, sentence, findings } = ruleAt(file, position);
  const prefix = `/rules/${position}/`;
  // The loader finds what one rule alone cannot show: a missing file, a taken id, a script's syntax.
  const fromLoader = (findings.length > 0 ? [] : (file.check.value?.problems ?? []))
    .filter((problem) => isError(problem) && problem.file === file.name && `${problem.pointer}/`.startsWith(prefix))
    .map(({ severity, message, pointer = '' }) => ({ severity, message, path: pathOf(pointer).slice(2) }));
  const place = new Place(
    {
      text: file.text.value,
      from: file.spans.value[position]?.start ?? 0,
      findings: [...findings, ...fromLoader],
      edit: (change) => file.edit(change, position),
    },
    value,
  );
  return (
    <Frame {...{ ...props, id, sentence }}>
      <RuleForm key={`${position} ${file.epoch.value}`} place={place} profiles={file.checked.value?.profiles ?? []} />
    </Frame>
  );
}

function ListedPane(props: Props) {
  const { file, position } = props;
  const listed = file.checked.value?.listed[~position];
  const { ruleset } = file;
  if (!listed || !ruleset) return null;
  const { id, sentence, line = 1 } = listed;
  const home = storedFiles().find(({ name }) => name === listed.file);
  const isElsewhere = home && home.id !== file.id;
  const isInherited = isElsewhere && rulesets().some((other) => other.id === home.id);
  return (
    <Frame {...{ ...props, id, sentence }}>
      <div class="form">
        <section class="stack">
          <p class="muted">
            {home
              ? say('Rule {id} is written in {file}, line {line}.', { id: listed.name ?? id, file: home.name, line })
              : say('Sluice adds this rule to carry out the ruleset’s settings.')}
          </p>
          <div class="row wrap">
            {isInherited && (
              <Button onClick={() => go(addressOf(home.id, 'rules', { rule: id }))}>
                {say('Edit in {file}', { file: home.name })}
              </Button>
            )}
            {!isElsewhere && !file.checked.value?.own && (
              <Button kind="primary" onClick={() => offerConversion(ruleset, id)}>
                {say('Edit in the form')}
              </Button>
            )}
            {home && (
              <Button onClick={() => go(addressOf(home.id, 'source', { line: String(line) }))}>
                {say('Show in the source')}
              </Button>
            )}
          </div>
        </section>
      </div>
    </Frame>
  );
}

export const RulePane = (props: Props) => (props.position < 0 ? <ListedPane {...props} /> : <OwnPane {...props} />);
