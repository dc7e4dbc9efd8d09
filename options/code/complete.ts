import type { CompletionContext, CompletionResult } from '@codemirror/autocomplete';
import type { EditorView } from '@codemirror/view';
import { suggestionsAt } from './suggest';

export function completeFromSchema(context: CompletionContext): CompletionResult | null {
  const typed = context.matchBefore(/"?[\w$]*/);
  if (!typed || (!typed.text && !context.explicit)) return null;
  const line = context.state.doc.lineAt(context.pos);
  const before = line.text.slice(0, typed.from - line.from);
  if (!/(^|[{[,:])\s*$/.test(before) || /^\s*\/\//.test(before)) return null;
  const isQuoted = typed.text.startsWith('"');
  const options = suggestionsAt(context.state.doc.toString(), context.pos).map(({ source, isKey, help }) => ({
    label: source.replaceAll('"', ''),
    detail: help,
    apply(view: EditorView, _: unknown, from: number, to: number) {
      const rest = view.state.sliceDoc(to, view.state.doc.lineAt(to).to);
      const tail = (isQuoted ? /^[\w$]*"?/ : /^[\w$]*/).exec(rest)?.[0] ?? '';
      const insert = isKey && !/^\s*:/.test(rest.slice(tail.length)) ? `${source}: ` : source;
      const start = isQuoted ? from - 1 : from;
      view.dispatch({
        changes: { from: start, to: to + tail.length, insert },
        selection: { anchor: start + insert.length },
      });
    },
  }));
  return { from: typed.from + (isQuoted ? 1 : 0), options, validFor: /^[\w$]*$/ };
}
