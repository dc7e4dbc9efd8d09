// What other tools inject, as actions.
import type { Action } from '../../rules/actions';
import { syntaxProblem } from '../../rules/scripts/outline';
import type { Cursor } from '../translation/cursor';

interface Traits {
  isStyle: boolean;
  /** The text is an address, which the page is to load. */
  isUrl?: boolean;
  waitsForDom: boolean;
}

function loaderOf(url: string, isStyle: boolean): string {
  const [tag, traits] = isStyle ? ['link', { rel: 'stylesheet', href: url }] : ['script', { src: url, async: false }];
  const element = `Object.assign(document.createElement('${tag}'), ${JSON.stringify(traits)})`;
  return `(document.head ?? document.documentElement).append(${element});`;
}

export function injectionAt(at: Cursor, text: string, { isStyle, isUrl, waitsForDom }: Traits): Action[] {
  if (!text.trim()) return at.error('It has nothing to inject.') ?? [];
  if (isStyle && !isUrl) return [{ type: 'injectStyle', source: text }];
  const source = isUrl ? loaderOf(text.trim(), isStyle) : text;
  const problem = syntaxProblem(source);
  if (problem) return at.error(problem) ?? [];
  return [{ type: 'injectScript', source, ...(waitsForDom && { waitForDom: true }) }];
}
