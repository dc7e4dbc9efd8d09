import { useState } from 'preact/hooks';
import type { ImportPreview } from '../../src/commands/results';
import type { GivenFile } from '../../src/loading/types';
import { isError, messageOf, type Problem } from '../../src/rules/problem';
import { Button, Checkbox, Chip, Form, Notice } from '../../src/ui/controls';
import { readSites } from '../../src/ui/limits';
import { useOpenSites } from '../../src/ui/open-sites';
import { say } from '../../src/ui/say';
import { SitesField } from '../../src/ui/sites-field';
import { sluice, useLive } from '../../src/ui/sluice';
import { linkFolder } from '../folders/link-folder';
import { ProblemList } from '../rules/problem-list';
import { UnrecordedField } from '../rules/properties-view';
import { DialogButtons } from '../shell/dialog';
import { usePages } from '../shell/pages';
import { addressOf, go } from '../shell/route';
import { refreshStored, storedFiles } from '../shell/state';
import { tell } from '../shell/toasts';
import { EncodingField } from './encoding-field';
import { FileCard } from './file-card';
import { underFreeNames } from './keep-both';
import { Strays } from './strays';

const MOST_PROPOSED = 5;

/** The sites of the rules' hosts, and the one that the user was on last. Rules about many hosts are for the whole web. */
const proposalOf = (named: string[], open: string[]) =>
  named.length > MOST_PROPOSED
    ? open.filter((site) => named.includes(site))
    : [...new Set([...named, ...(named.some((site) => open.includes(site)) ? [] : open.slice(0, 1))])];

interface Props {
  files: GivenFile[];
  /** They are in a linked folder, and are to follow the disk. */
  isLinked?: boolean;
  /** The folder that they were dropped in. */
  folder?: FileSystemDirectoryHandle;
  close(): void;
}

export function Preview({ files: given, isLinked, folder, close }: Props) {
  const [renamed, setRenamed] = useState<GivenFile[]>();
  const files = renamed ?? given;
  const [areStraysKept, setStraysKept] = useState(false);
  const [isOn, setOn] = useState(true);
  const [unrecorded, setUnrecorded] = useState<'pass' | 'fail'>('pass');
  const [isBusy, setBusy] = useState(false);
  const [refusal, setRefusal] = useState<Problem[]>();
  const asProblems = (error: unknown): Problem[] => [{ severity: 'error', file: '', message: messageOf(error) }];
  const [choice, setChoice] = useState<{ encoding?: string; readings: Problem['readings'] }>();
  const { encoding } = choice ?? {};
  const preview = useLive(
    [],
    () =>
      sluice
        .previewImport(files, { encoding })
        .catch((error): ImportPreview => ({ files: [], strays: [], problems: asProblems(error) })),
    `${encoding} ${Boolean(renamed)}`,
  );
  const [typedSites, setTypedSites] = useState<string>();
  const open = useOpenSites();
  const [shown, more] = usePages(preview?.files ?? [], 20);
  if (!preview || !open) return <p role="status">{say('Reading the rules…')}</p>;
  const strays = areStraysKept || isLinked ? [] : preview.strays;
  const problems = refusal ?? preview.problems.filter(({ file }) => !(areStraysKept && preview.strays.includes(file)));
  const readings = choice?.readings ?? problems.find((problem) => problem.readings?.length)?.readings;
  const accepted = preview.files.length;
  const scripted = preview.files.filter(({ hasScript }) => hasScript).map(({ name }) => name);
  const hasHar = preview.files.some(({ format }) => format === 'har');
  const unlimited = preview.files.filter(({ format, isLimited }) => format && !isLimited);
  const named = [...new Set(unlimited.flatMap(({ namedSites }) => namedSites))];
  const shownSites = typedSites ?? proposalOf(named, open).join(', ');
  const { sites, problem: sitesProblem } = readSites(unlimited.length > 0 ? shownSites : '');

  /** A ruleset that is limited already keeps its own sites. */
  async function store(options: Parameters<typeof sluice.importFiles>[1]) {
    const isForAll = sites.length > 0 && !preview?.files.some(({ format, isLimited }) => format && isLimited);
    const report = await sluice.importFiles(files, isForAll ? { ...options, sites } : options);
    for (const { id, name } of isForAll || sites.length === 0 ? [] : report.rulesets)
      if (unlimited.some((file) => file.name === name)) await sluice.setSites(id, sites);
    return report;
  }

  function linkInstead(handle: FileSystemDirectoryHandle) {
    close();
    return linkFolder({ handle });
  }

  async function submit() {
    if (isBusy || accepted === 0 || sitesProblem) return;
    setBusy(true);
    const options = { ...(isOn ? {} : { on: false }), ...(hasHar ? { unrecorded } : {}), linked: isLinked, encoding };
    const report = await store(options).catch((error) => ({ rulesets: [], problems: asProblems(error) }));
    await refreshStored();
    setBusy(false);
    const known = new Set(preview?.problems.map(({ message }) => message));
    if (report.problems.some((problem) => isError(problem) && !known.has(problem.message)))
      return setRefusal(report.problems);
    close();
    const first = report.rulesets.find(({ on }) => on) ?? report.rulesets[0];
    if (first) go(addressOf(first.id));
    tell(accepted === 1 ? say('Imported 1 file.') : say('Imported {count} files.', { count: accepted }));
  }

  return (
    <Form class="stack" onSubmit={submit}>
      {problems.some(isError) && (
        <Notice tone="error">
          {accepted > 0 && !refusal
            ? say('Files with an error are left out.')
            : say('Nothing was imported. Your rules are as they were.')}
        </Notice>
      )}
      {folder && (
        <Notice tone="accent" actions={<Button onClick={() => linkInstead(folder)}>{say('Link it instead')}</Button>}>
          {say('An import makes copies. A linked folder follows the disk, and can be served.')}
        </Notice>
      )}
      {strays.length > 0 && (
        <Strays names={strays} files={files} onKept={accepted > 0 ? () => setStraysKept(true) : close} />
      )}
      {!isLinked && (renamed || preview.files.some(({ replaces }) => replaces)) && (
        <Notice
          tone="warning"
          actions={
            <>
              <Chip label={say('Replace')} isOn={!renamed} onClick={() => setRenamed(undefined)} />
              <Chip
                label={say('Keep both')}
                isOn={Boolean(renamed)}
                onClick={() => setRenamed(underFreeNames(given, storedFiles()))}
              />
            </>
          }
        >
          {say('You have a file of this name already.')}
        </Notice>
      )}
      {readings && (
        <EncodingField
          readings={readings}
          value={encoding}
          onChange={(one) => setChoice({ encoding: one, readings })}
        />
      )}
      <ProblemList problems={problems} />
      {accepted > 2 && scripted.length > 0 && (
        <Notice tone="warning">{say('Scripts are run by {names}.', { names: scripted.join(', ') })}</Notice>
      )}
      {unlimited.length > 0 && (
        <SitesField value={shownSites} offers={[...named.slice(0, MOST_PROPOSED), ...open]} onChange={setTypedSites} />
      )}
      {hasHar && <UnrecordedField value={unrecorded} onChange={setUnrecorded} />}
      {shown.map((file) => (
        <FileCard key={file.name} file={file} problems={problems.filter((problem) => problem.file === file.name)} />
      ))}
      {more}
      <div class="row closing">
        {accepted > 0 && <Checkbox label={say('Switch on after importing')} on={isOn} onChange={setOn} />}
        <span class="grow" />
        <DialogButtons verb={isBusy ? say('Importing…') : say('Import')} disabled={accepted === 0} onCancel={close} />
      </div>
    </Form>
  );
}
