// One file of an import: what it is, what it would do, and its rules.

import type { ImportPreview } from '../../src/commands/results';
import { describeRule } from '../../src/rules/describe';
import { headlineOf } from '../../src/rules/headline';
import type { Problem } from '../../src/rules/problem';
import type { Rule } from '../../src/rules/ruleset';
import { Badge, Notice } from '../../src/ui/controls';
import { say, sayReport } from '../../src/ui/say';
import { readSource } from '../../src/ui/source/read';
import { FORMAT_NAMES, ruleCount } from '../rules/back-end';
import { usePages } from '../shell/pages';

type File = ImportPreview['files'][number];

const MOST_NAMED = 6;

function namesOf(names: string[]): string {
  const shown = names.slice(0, MOST_NAMED).map((name) => (name === '*' ? say('a host that the rule works out') : name));
  const more = names.length > MOST_NAMED ? ` ${say('…and {count} more', { count: names.length - MOST_NAMED })}` : '';
  return shown.join(', ') + more;
}

function Effects({ hasScript, injects, sendsTo, sendsCookiesTo, reads }: File) {
  const withoutCookies = sendsTo.filter((host) => !sendsCookiesTo.includes(host));
  const lines = [
    injects && say('It injects code into pages, which can read and change all that they show.'),
    hasScript && !injects && say('It runs a script, which can read and change the traffic that it matches.'),
    sendsCookiesTo.length > 0 &&
      say('It sends requests, with the site’s cookies, to {hosts}.', { hosts: namesOf(sendsCookiesTo) }),
    withoutCookies.length > 0 && say('It sends requests to {hosts}.', { hosts: namesOf(withoutCookies) }),
    reads.length > 0 && say('It reads from linked folders: {names}.', { names: namesOf(reads) }),
  ].filter(Boolean);
  if (lines.length === 0) return null;
  return <Notice tone="warning">{[...lines, say('Import it only if you trust its author.')].join(' ')}</Notice>;
}

function RuleLine({ source, problems }: { source: string; problems: Problem[] }) {
  const rule = readSource(source, ['json', 'value']) as Rule;
  if (rule.quiet && !rule.do.some(({ type }) => type === 'script')) return null;
  const code = rule.do.flatMap((action) => ('source' in action && action.source) || []).join('\n\n');
  return (
    <li>
      <strong>{rule.name || headlineOf(rule, say).what}</strong> {rule.enabled === false && <Badge>{say('off')}</Badge>}{' '}
      <span class="muted">{describeRule(rule, say)}</span>
      {code && (
        <details>
          <summary>{say('Show the code')}</summary>
          <pre class="mono code-preview">{code}</pre>
        </details>
      )}
      {problems
        .filter((problem) => problem.rule === rule.id)
        .map(({ message }) => (
          <p key={message} class="problem warning">
            {sayReport(message)}
          </p>
        ))}
    </li>
  );
}

export function FileCard({ file, problems }: { file: File; problems: Problem[] }) {
  const { name, format, replaces, rules, on } = file;
  const [shown, more] = usePages(rules, 8);
  return (
    <section class="card" aria-label={name}>
      <div class="row wrap">
        <h3 class="clip">{name}</h3>
        <Badge tone={format ? 'accent' : 'plain'}>{format ? FORMAT_NAMES[format] : say('data')}</Badge>
        {format && <Badge>{ruleCount(file.ruleCount)}</Badge>}
        {format && !on && <Badge>{say('stays off')}</Badge>}
        {replaces && <Badge tone="warning">{say('replaces the stored file')}</Badge>}
      </div>
      <Effects {...file} />
      <ul class="stack">
        {shown.map((source) => (
          <RuleLine key={source} source={source} problems={problems} />
        ))}
      </ul>
      {more ||
        (file.ruleCount > rules.length && (
          <p class="help">{say('…and {count} more', { count: file.ruleCount - rules.length })}</p>
        ))}
    </section>
  );
}
