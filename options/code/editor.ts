import { autocompletion, closeBrackets, closeBracketsKeymap } from '@codemirror/autocomplete';
import { bracketMatching, indentOnInput } from '@codemirror/language';
import { lintGutter, setDiagnostics } from '@codemirror/lint';
import { EditorState } from '@codemirror/state';
import { EditorView, keymap } from '@codemirror/view';
import { basicSetup, minimalSetup } from 'codemirror';
import type { Problem } from '../../src/rules/problem';
import { say, sayReport } from '../../src/ui/say';
import { highlighting, LANGUAGES } from './languages';

export type Language = keyof typeof LANGUAGES;
export type Editor = ReturnType<typeof createEditor>;

interface Options {
  label: string;
  language: Language;
  isPage?: boolean;
  text: string;
  onChange(text: string): void;
}

const MOST_MARKS = 500;

/** The words of CodeMirror's own search panel. */
const PHRASES = {
  Find: say('Find'),
  Replace: say('Replace'),
  next: say('Next'),
  previous: say('Previous'),
  all: say('All'),
  'match case': say('Match case'),
  regexp: say('Regex'),
  'by word': say('Whole word'),
  replace: say('Replace'),
  'replace all': say('Replace all'),
  close: say('Close'),
};

export function createEditor(parent: HTMLElement, { label, language, isPage, text, onChange }: Options) {
  let shown = text;
  let isShowing = false;
  const view = new EditorView({
    parent,
    doc: text,
    extensions: [
      highlighting,
      // Ctrl+Enter submits the form around the editor.
      keymap.of([{ key: 'Mod-Enter', run: () => true }]),
      isPage
        ? [basicSetup, lintGutter()]
        : [keymap.of(closeBracketsKeymap), minimalSetup, closeBrackets(), bracketMatching(), indentOnInput()],
      EditorView.lineWrapping,
      autocompletion({ icons: false }),
      LANGUAGES[language](),
      EditorState.phrases.of(PHRASES),
      EditorView.contentAttributes.of({ 'aria-label': label, tabindex: '0' }),
      EditorView.updateListener.of(({ docChanged, state }) => {
        if (!docChanged || isShowing) return;
        const lineEnd = shown[shown.indexOf('\n') - 1] === '\r' ? '\r\n' : '\n';
        shown = state.doc.sliceString(0, state.doc.length, lineEnd);
        onChange(shown);
      }),
    ],
  });

  function placeOf(lineNumber: number, column = 1) {
    const line = view.state.doc.line(Math.min(Math.max(lineNumber, 1), view.state.doc.lines));
    const from = Math.min(line.from + column - 1, line.to);
    const token = /^\s*(?:"(?:[^"\\]|\\.)*"|[^\s,]+)/.exec(view.state.sliceDoc(from, Math.min(line.to, from + 200)));
    return { from, to: from + (token?.[0].length ?? 0) };
  }

  return {
    show(next: string) {
      if (next === shown) return;
      shown = next;
      isShowing = true;
      view.dispatch({ changes: { from: 0, to: view.state.doc.length, insert: next } });
      isShowing = false;
    },
    mark(problems: Problem[]) {
      const marks = problems.slice(0, MOST_MARKS).map(({ line = 1, column, severity, message }) => ({
        ...placeOf(line, column),
        severity,
        message: sayReport(message),
      }));
      view.dispatch(setDiagnostics(view.state, marks));
    },
    reveal(line: number, column?: number) {
      const { from } = placeOf(line, column);
      view.dispatch({ selection: { anchor: from }, effects: EditorView.scrollIntoView(from, { y: 'center' }) });
      view.focus();
    },
    destroy: () => view.destroy(),
  };
}
