import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { Problem } from '../../src/rules/problem';
import type { Editor, Language } from './editor';

interface Props {
  label: string;
  language: Language;
  value: string;
  onChange(text: string): void;
  onBlur?(): void;
  /** Fill the pane, with line numbers, instead of growing with the text. */
  isPage?: boolean;
  /** Undefined keeps the marks that it has, which move with the text. */
  problems?: Problem[];
  /** A place to put the cursor, each time that it is another object. */
  reveal?: { line: number; column?: number };
}

/** A CodeMirror editor, fetched when first shown. */
export function Code(props: Props) {
  const { label, language, value, isPage, problems, reveal } = props;
  const host = useRef<HTMLDivElement>(null);
  const latest = useRef(props);
  latest.current = props;
  const [editor, setEditor] = useState<Editor>();
  useEffect(() => {
    let made: Editor | undefined;
    let isWanted = true;
    import('./editor').then(({ createEditor }) => {
      if (!isWanted || !host.current) return;
      const onChange = (text: string) => latest.current.onChange(text);
      made = createEditor(host.current, { label, language, isPage, text: latest.current.value, onChange });
      setEditor(made);
    });
    return () => {
      isWanted = false;
      made?.destroy();
    };
  }, [label, language, isPage]);
  useLayoutEffect(() => editor?.show(value), [editor, value]);
  useEffect(() => problems && editor?.mark(problems), [editor, problems]);
  useEffect(() => reveal && editor?.reveal(reveal.line, reveal.column), [editor, reveal]);
  // DevTools would open its own search as well.
  const keepFind = (event: KeyboardEvent) => event.defaultPrevented && event.key === 'f' && event.stopPropagation();
  // biome-ignore lint/a11y/noStaticElementInteractions: the keys are the editor's
  return <div ref={host} onKeyDown={keepFind} class={isPage ? 'code page' : 'code'} onFocusOut={props.onBlur} />;
}
