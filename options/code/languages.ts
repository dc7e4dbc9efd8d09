import { css } from '@codemirror/lang-css';
import { html } from '@codemirror/lang-html';
import { javascript } from '@codemirror/lang-javascript';
import { yaml } from '@codemirror/lang-yaml';
import { HighlightStyle, StreamLanguage, syntaxHighlighting } from '@codemirror/language';
import { tags } from '@lezer/highlight';
import { completeFromSchema } from './complete';

// CodeMirror's own JSON grammar takes a comment for an error.
const jsonWithComments = StreamLanguage.define({
  startState: () => ({ depth: 0, isInComment: false }),
  token(stream, state) {
    if (state.isInComment || stream.match('/*')) {
      state.isInComment = !stream.match(/^.*?\*\//);
      if (state.isInComment) stream.skipToEnd();
      return 'comment';
    }
    if (stream.eatSpace()) return null;
    if (stream.match(/^\/\/.*/)) return 'comment';
    if (stream.match(/^"[^"\\]*(?:\\.[^"\\]*)*"?/)) return stream.match(/^\s*:/, false) ? 'propertyName' : 'string';
    if (stream.match(/^-?\d[\d.e+-]*/i)) return 'number';
    if (stream.match(/^(?:true|false|null)\b/)) return 'atom';
    const sign = stream.next() ?? '';
    state.depth += '[{'.includes(sign) ? 1 : ']}'.includes(sign) ? -1 : 0;
    return null;
  },
  indent: ({ depth }, after, { unit }) => Math.max(0, depth - (/^\s*[\]}]/.test(after) ? 1 : 0)) * unit,
  languageData: {
    commentTokens: { line: '//' },
    closeBrackets: { brackets: ['[', '{', '"'] },
    indentOnInput: /^\s*[\]}]$/,
  },
});

export const LANGUAGES = {
  text: () => [],
  json: () => jsonWithComments,
  sluice: () => [jsonWithComments, jsonWithComments.data.of({ autocomplete: completeFromSchema })],
  yaml,
  javascript,
  css,
  html,
};

export const highlighting = syntaxHighlighting(
  HighlightStyle.define([
    { tag: tags.comment, class: 'token-comment' },
    {
      tag: [tags.propertyName, tags.attributeName, tags.className, tags.function(tags.variableName)],
      class: 'token-name',
    },
    { tag: [tags.string, tags.regexp], class: 'token-string' },
    { tag: [tags.number, tags.atom, tags.bool, tags.null], class: 'token-value' },
    { tag: [tags.keyword, tags.tagName], class: 'token-keyword' },
  ]),
);
