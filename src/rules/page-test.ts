// A document cannot wait for the engine, so a condition of the page stage is written out as JavaScript for it to test.
import { Impossible } from '../http/body';
import { textOf } from '../json/value';
import { canPrint, printRegex } from '../regex/print';
import type { Tree } from '../regex/tree';
import { type Comparison, type Condition, childrenOf, isComparison, traitsOf } from './condition';
import type { FieldName } from './fields';
import { spelled, treeOf } from './patterns';
import type { Step } from './steps';

const literal = JSON.stringify;

/** Each gives the field's values as a list of texts. */
const READINGS: Partial<Record<FieldName, (key?: string) => string>> = {
  url: () => '[url.href]',
  scheme: () => '[url.protocol.slice(0, -1)]',
  host: () => '[url.hostname]',
  port: () => "[url.port || (url.protocol === 'https:' ? '443' : '80')]",
  path: () => '[url.pathname]',
  queryString: () => '(url.search ? [url.search.slice(1)] : [])',
  query: (key) => (key === undefined ? '[...url.searchParams.values()]' : `url.searchParams.getAll(${literal(key)})`),
  queryName: () => '[...url.searchParams.keys()]',
  resourceType: () => "[isTop ? 'main_frame' : 'sub_frame']",
  pageUrl: () => '[page.href]',
  pageSite: () => '[page.hostname]',
};

function regexFor({ root }: Tree): string {
  if (!canPrint(root, 'js')) throw new Impossible('this regular expression');
  return `new RegExp(${literal(printRegex(root, 'js'))}, 'u')`;
}

function withStep(values: string, step: Step): string {
  if (step.type !== 'extract') throw new Impossible(`the step "${step.type}"`);
  const regex = regexFor(treeOf('regex', step.regex, step.ignoreCase));
  return `${values}.map((text) => ${regex}.exec(text)).flatMap((found) => found ? [found[found.length > 1 ? 1 : 0] ?? ''] : [])`;
}

function testFor(comparison: Comparison): string {
  const { op, value = null } = comparison;
  const { caseless, spelling } = traitsOf(comparison);
  if (op === 'exists') return 'true';
  if (op === 'regex' || op === 'glob') return `${regexFor(treeOf(op, textOf(value), caseless, spelling))}.test(text)`;
  const text = caseless ? 'text.toLowerCase()' : 'text';
  const all = (op === 'in' ? [value].flat() : [value]).map((one) => spelled(textOf(one), spelling));
  const wanted = all.map((one) => (caseless ? one.toLowerCase() : one));
  if (op === 'equals' || op === 'in') return `${literal(wanted)}.includes(${text})`;
  if (op === 'domain') return `('.' + ${text}).endsWith(${literal(`.${wanted}`)})`;
  if (op !== 'contains' && op !== 'prefix' && op !== 'suffix') throw new Impossible(`the operator "${op}"`);
  return `${text}.${{ contains: 'includes', prefix: 'startsWith', suffix: 'endsWith' }[op]}(${literal(wanted[0])})`;
}

/** An expression over `url` and `page`, which are URL objects, and `isTop`. Throws an Impossible that names what a document cannot test. */
export function pageTestOf(condition: Condition | undefined): string {
  if (!condition) return 'true';
  if ('not' in condition) return `!(${pageTestOf(condition.not)})`;
  if (!isComparison(condition)) {
    const [joint, ofNone] = 'all' in condition ? [' && ', 'true'] : [' || ', 'false'];
    return `(${childrenOf(condition).map(pageTestOf).join(joint) || ofNone})`;
  }
  const { field, key, transform = [] } = condition;
  const values = READINGS[field]?.(key);
  if (!values) throw new Impossible(`the field "${field}"`);
  return `${transform.reduce(withStep, values)}.some((text) => ${testFor(condition)})`;
}

export function pageTestProblem(condition: Condition | undefined): string | undefined {
  try {
    pageTestOf(condition);
    return undefined;
  } catch (thrown) {
    if (!(thrown instanceof Impossible)) throw thrown;
    return `The stage "page" compares the text of a document’s address, so it cannot use ${thrown.reason}.`;
  }
}
