// All that the views need to know about a ruleset's text. It can take seconds, so it runs in a Web Worker.

import { type ParseError, parse } from 'jsonc-parser';
import { loadRuleset } from '../../src/formats';
import { decodeBase64 } from '../../src/http/base64';
import type { Format, GivenFile, LoadOptions, Origin, SourceFile } from '../../src/loading/types';
import { describeRule } from '../../src/rules/describe';
import type { Headline } from '../../src/rules/headline';
import { headlineOf } from '../../src/rules/headline';
import type { Problem } from '../../src/rules/problem';
import type { Rule } from '../../src/rules/ruleset';
import { say } from '../../src/ui/say';

export interface Job {
  name: string;
  text: string;
  /** The format that it had when it was last saved. */
  format: Format;
  files: GivenFile[];
  options: LoadOptions;
}

/** A rule that the form cannot edit: it is inherited, or written in another language. */
export interface Listed {
  id: string;
  name?: string;
  sentence: string;
  headline: Headline;
  enabled: boolean;
  file?: string;
  line?: number;
}

export interface Check {
  format: Format;
  problems: Problem[];
  /** Whether it is one JSON object, which can be edited in place. */
  isJson: boolean;
  /** Present if the form can edit the file's own rules: one for each, in order. */
  own?: Pick<Listed, 'id' | 'sentence'>[];
  listed: Listed[];
  profiles: string[];
  inherited: Origin[];
  parents: string[];
  dependencies: string[];
}

function sentenceOf(rule: Rule): string {
  try {
    return describeRule(rule, say);
  } catch {
    // It has a problem, which the loader reports.
    return '';
  }
}

function jsonObjectOf(text: string): { rules?: unknown; profiles?: object } | undefined {
  const errors: ParseError[] = [];
  try {
    const value = parse(text.replace(/^\uFEFF/, ''), errors, { allowTrailingComma: true });
    return errors.length === 0 && typeof value === 'object' && !Array.isArray(value) ? (value ?? undefined) : undefined;
  } catch {
    return undefined;
  }
}

function listedOf(parts: Rule[]): Listed {
  const shown = parts.some(({ quiet }) => !quiet) ? parts.filter(({ quiet }) => !quiet) : parts;
  const { id = '', name } = shown[0] ?? {};
  return {
    id,
    name,
    sentence: shown.map(sentenceOf).join(' '),
    headline: headlineOf(shown.find((part) => part.do.length > 0) ?? (shown[0] as Rule), say),
    enabled: parts.some(({ enabled }) => enabled !== false),
  };
}

function byId(rules: readonly Rule[]): Rule[][] {
  const groups = new Map<string, Rule[]>();
  for (const rule of rules) groups.set(rule.id, [...(groups.get(rule.id) ?? []), rule]);
  return [...groups.values()];
}

export function check({ name, text, format: saved, files, options }: Job): Check {
  const sources = new Map<string, SourceFile>();
  for (const file of [...files, { name, text }]) {
    sources.set(file.name, {
      name: file.name,
      content: 'text' in file ? file.text : (decodeBase64(file.base64) ?? ''),
    });
  }
  const { format = saved, ruleset, origins, parents, dependencies, problems } = loadRuleset(name, sources, options);
  const json = format === 'sluice' || format === 'waf' ? jsonObjectOf(text) : undefined;
  const own = format === 'sluice' && Array.isArray(json?.rules) ? (json.rules as Rule[]) : undefined;
  const places = new Map(origins.filter(({ dropped }) => !dropped).map((origin) => [origin.id, origin]));
  const listed = byId(ruleset?.rules ?? []).flatMap((parts): Listed[] => {
    const { file, line } = places.get(parts[0]?.id ?? '') ?? {};
    return own && file === name ? [] : [{ ...listedOf(parts), file, line }];
  });
  return {
    format,
    problems,
    isJson: Boolean(json),
    own: own?.map((rule) => ({ id: String(rule?.id), sentence: sentenceOf(rule) })),
    listed,
    profiles: Object.keys(ruleset?.profiles ?? json?.profiles ?? {}),
    inherited: origins.filter(({ parent }) => parent !== undefined),
    parents,
    dependencies,
  };
}
