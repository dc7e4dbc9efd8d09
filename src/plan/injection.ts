// Writes the script that carries out a rule of the page stage. The browser runs it at the start of every document.
import type { Program } from '../engine/program';
import type { Action } from '../rules/actions';
import type { Condition } from '../rules/condition';
import { pageTestOf } from '../rules/page-test';
import type { Rule } from '../rules/ruleset';
import { outlineOf } from '../rules/scripts/outline';
import { STAND_IN_PATH } from './gate-rules';

export interface Injection {
  rule: Rule;
  code: string;
}

/** A frame of another origin can learn only the origin of its page. The debugger starts a script before <html> exists. */
const runner = (test: string) => `(steps) => {
  const url = new URL(location.href), isTop = self === top;
  url.hash = '';
  if (!/^https?:$/.test(url.protocol) || url.pathname.startsWith('${STAND_IN_PATH}')) return;
  let page = url;
  try { if (!isTop) page = new URL(top.location.href); }
  catch { page = URL.parse([...location.ancestorOrigins].at(-1)) ?? new URL('about:blank'); }
  if (!(${test})) return;
  const share = (names) => { for (const name in names) Reflect.defineProperty(self, name, Object.getOwnPropertyDescriptor(names, name)); };
  const run = (code) => { try { code.call(self, share); } catch (error) { reportError(error); } };
  const start = () => steps.forEach(([waits, code]) => waits ? addEventListener('DOMContentLoaded', () => run(code), { once: true }) : run(code));
  if (document.documentElement) start();
  else new MutationObserver((_, observer) => { if (document.documentElement) { observer.disconnect(); start(); } }).observe(document, { childList: true });
}`;

/** It runs inside a function, so its `var` and `function` statements are made global by hand. */
function scriptBody(source: string): string {
  const { globals, isStrict } = outlineOf(source);
  const starts = globals.flatMap(({ name, isFunction }) =>
    isFunction ? [] : `if (${name} === void 0) ${name} = this.${name};`,
  );
  const members = globals.map(
    ({ name }) => `get ${name}() { return ${name}; }, set ${name}(${name}$) { ${name} = ${name}$; }`,
  );
  return `${isStrict ? "'use strict';" : ''}${starts.join('')}arguments[0]({ ${members.join(', ')} });\n${source.replace(/^#!/, '//')}`;
}

/** No Content-Security-Policy applies to a sheet that is made this way. It stays when the page assigns sheets of its own. */
const styleBody = (css: string) => `const sheet = new CSSStyleSheet(), name = 'adoptedStyleSheets';
  sheet.replaceSync(${JSON.stringify(css)});
  document[name].push(sheet);
  const { get, set } = Object.getOwnPropertyDescriptor(Object.hasOwn(document, name) ? document : Document.prototype, name);
  Object.defineProperty(document, name, { configurable: true, get, set(sheets) { set.call(this, [...[...sheets].filter((one) => one !== sheet), sheet]); } });`;

function stepOf(action: Action): string[] {
  const step = (waits: boolean, body: string) => [`[${waits}, function () {${body}\n}]`];
  if (action.type === 'injectScript') return step(action.waitForDom ?? false, scriptBody(action.source ?? ''));
  return action.type === 'injectStyle' ? step(false, styleBody(action.source ?? '')) : [];
}

function write(program: Program): Injection[] {
  const rules = program.hasStage('page') ? program.rules() : [];
  const running = rules.filter(({ stage, enabled }) => stage === 'page' && enabled !== false);
  const onSites = program.sites?.map((value): Condition => ({ field: 'pageSite', op: 'domain', value }));
  return running.flatMap((rule, at) => {
    const steps = rule.do.flatMap(stepOf);
    const stoppers = running
      .slice(0, at)
      .filter(({ stop, phase = 0 }) => stop === true || (stop === 'phase' && phase === (rule.phase ?? 0)));
    const test = pageTestOf({
      all: [
        ...(onSites ? [{ any: onSites }] : []),
        ...(rule.when ? [rule.when] : []),
        ...stoppers.map(({ when = { all: [] } }) => ({ not: when })),
      ],
    });
    const code = `(${runner(test)})([${steps.join(', ')}]);\n//# sourceURL=sluice-rule:${encodeURIComponent(rule.id)}`;
    return steps.length > 0 ? [{ rule, code }] : [];
  });
}

const written = new WeakMap<Program, Injection[]>();

/** In running order. */
export function injectionsOf(program: Program): Injection[] {
  const injections = written.get(program) ?? write(program);
  written.set(program, injections);
  return injections;
}
