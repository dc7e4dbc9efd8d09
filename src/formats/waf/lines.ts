// The v1 syntax, one rule a line: 200003: HEADER "User-Agent" CONTAINS "BadBot" CASELESS LOG 1
import { type Document, SyntaxProblem, type TextRange } from '../../loading/syntax/document';

const QUOTED = String.raw`"(?:[^"\\]|\\.)*"`;
const TARGET = 'CLIENT_IP|URI|ALL_PARAMS|COMMON_SET|ARGS_COMBINED|ARGS_NAME|ARGS_VALUE|BODY|HEADER';
const START = new RegExp(String.raw`^(?:\d+\s*:\s*\w+|${TARGET})(?:[,|]\w+)*\s+(?:"|\w+\s+")`, 'i');
const LINE = new RegExp(
  String.raw`^(?:(\d+)\s*:\s*)?([\w,|]+)(?:\s+(${QUOTED}))?\s+(\w+)\s+(${QUOTED})((?:\s+[\w.-]+)*)\s*(?:;\s*)?(?:(?:#|//).*)?$`,
);
const SHAPE = 'Expected a rule such as: 1001: URI CONTAINS "/admin" DENY 20';

/** Only a quote is escaped, so that a regex keeps its backslashes. */
const unquote = (quoted: string) => quoted.slice(1, -1).replace(/\\./g, (pair) => (pair === '\\"' ? '"' : pair));

function ruleOf(line: string, lineNumber: number, offset: number): object {
  const [, id, targets, header, match, pattern, rest = ''] = LINE.exec(line) ?? [];
  const words = rest.split(/\s+/).filter((word) => word && !/^score$/i.test(word));
  const [action = 'DENY', ...extra] = words.filter((word) => !/^(caseless$|[\d.-])/i.test(word));
  if (!targets || !pattern || extra.length > 0) throw new SyntaxProblem(SHAPE, offset);
  return {
    id: id ?? lineNumber,
    target: targets.split(/[,|]/).map((target) => target.replace(/^COMMON_SET$/i, 'ALL_PARAMS')),
    headerName: header && unquote(header),
    match,
    pattern: unquote(pattern),
    caseless: words.some((word) => /^caseless$/i.test(word)),
    action,
    score: words.find((word) => /^[\d.-]/.test(word)),
  };
}

/** The lines as a list of v2 rules; undefined if the text is not in this syntax. Throws a SyntaxProblem. */
export function parseWafLines(text: string): Document | undefined {
  const rules: object[] = [];
  const ranges: TextRange[] = [];
  let lineNumber = 0;
  for (const { 0: whole, index: from } of text.matchAll(/[^\r\n]*(?:\r\n?|\n|$)/g)) {
    const line = whole.trim();
    lineNumber++;
    if (line === '' || /^(#|\/\/)/.test(line)) continue;
    if (rules.length === 0 && !START.test(line)) return undefined;
    rules.push(ruleOf(line, lineNumber, from));
    ranges.push({ from, to: from + whole.trimEnd().length });
  }
  if (rules.length === 0) return undefined;
  const rangeOf: Document['rangeOf'] = ([index]) => ranges[Number(index)] ?? { from: 0, to: text.length };
  return { value: rules, rangeOf, exactAt: () => undefined, warnings: [] };
}
