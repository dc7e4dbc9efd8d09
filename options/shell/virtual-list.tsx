import {
  defaultRangeExtractor,
  elementScroll,
  observeElementOffset,
  observeElementRect,
  type Range,
  Virtualizer,
} from '@tanstack/virtual-core';
import type { ComponentChildren, RefObject } from 'preact';
import { useCallback, useLayoutEffect, useReducer, useRef, useState } from 'preact/hooks';

interface Props<Item> {
  label: string;
  items: readonly Item[];
  rowHeight: number;
  keyOf(item: Item): string | number;
  /** A position in `items`, or -1. */
  selected: number;
  onSelect(item: Item): void;
  /** Stay at the end as items are added, unless the user has scrolled away. */
  follows?: boolean;
  /** Each row holds one `.main` button. Only the current row's controls take `tabIndex` 0. */
  children(item: Item, tabIndex: number): ComponentChildren;
}

const SPARE_ROWS = 4;

/** Which rows to draw. The selected one is always among them, so that scrolling does not take the focus with it. */
function useRows(element: RefObject<HTMLDivElement | null>, count: number, rowHeight: number, selected: number) {
  const [, redraw] = useReducer<number, void>((turn) => turn + 1, 0);
  const options = {
    count,
    overscan: SPARE_ROWS,
    getScrollElement: () => element.current,
    estimateSize: () => rowHeight,
    rangeExtractor: useCallback(
      (range: Range) =>
        [...new Set([...defaultRangeExtractor(range), selected])]
          .filter((at) => at >= 0 && at < range.count)
          .sort((a, b) => a - b),
      [selected],
    ),
    onChange: () => redraw(),
    observeElementRect,
    observeElementOffset,
    scrollToFn: elementScroll,
  };
  const [rows] = useState(() => new Virtualizer<HTMLDivElement, HTMLLIElement>(options));
  rows.setOptions(options);
  useLayoutEffect(() => rows._didMount(), []);
  useLayoutEffect(() => rows._willUpdate());
  useLayoutEffect(() => rows.measure(), [rowHeight]);
  return rows;
}

/** Draws only the rows in view. The arrow keys, Home, End and the page keys move through all of them. */
export function VirtualList<Item>({
  label,
  items,
  rowHeight,
  keyOf,
  selected,
  onSelect,
  follows,
  children,
}: Props<Item>) {
  const element = useRef<HTMLDivElement>(null);
  const isAtEnd = useRef(true);
  const wantsFocus = useRef(false);
  const rows = useRows(element, items.length, rowHeight, selected);
  const height = rows.scrollRect?.height ?? 0;

  function noteEnd() {
    const { scrollTop = 0, clientHeight = 0, scrollHeight = 0 } = element.current ?? {};
    isAtEnd.current = scrollTop + clientHeight >= scrollHeight - rowHeight;
  }

  const last = items.at(-1);
  useLayoutEffect(() => {
    if (follows && isAtEnd.current && selected < 0) element.current?.scrollTo(0, items.length * rowHeight);
  }, [last]);

  useLayoutEffect(noteEnd, [height]);

  const chosen = items[selected];
  useLayoutEffect(() => {
    const list = element.current;
    if (!list || selected < 0) return;
    const top = selected * rowHeight;
    list.scrollTop = Math.min(top, Math.max(list.scrollTop, top + rowHeight - list.clientHeight));
  }, [chosen === undefined ? chosen : keyOf(chosen), height]);

  useLayoutEffect(() => {
    if (wantsFocus.current)
      element.current?.querySelector<HTMLElement>('.selected .main')?.focus({ preventScroll: true });
    wantsFocus.current = false;
  });

  const positions = rows.getVirtualIndexes();

  function onKeyDown(event: KeyboardEvent) {
    const from = Number((event.target as HTMLElement).closest('li')?.ariaPosInSet) - 1;
    const page = Math.floor(height / rowHeight);
    const steps: Record<string, number> = {
      ArrowDown: 1,
      ArrowUp: -1,
      PageDown: page,
      PageUp: -page,
      Home: -items.length,
      End: items.length,
    };
    const step = steps[event.key];
    if (step === undefined) return;
    wantsFocus.current = true;
    if (event.altKey) return;
    event.preventDefault();
    const item = items[Math.min(Math.max(from + step, 0), items.length - 1)];
    if (item !== undefined) onSelect(item);
  }

  return (
    <div ref={element} class="virtual" onScroll={noteEnd}>
      <ul aria-label={label} style={{ height: `${items.length * rowHeight}px` }} onKeyDown={onKeyDown}>
        {positions.map((position) => {
          const item = items[position] as Item;
          return (
            <li
              key={keyOf(item)}
              class={position === selected ? 'selected' : undefined}
              style={{ top: `${position * rowHeight}px`, height: `${rowHeight}px` }}
              aria-posinset={position + 1}
              aria-setsize={items.length}
            >
              {children(item, position === (selected < 0 ? positions[0] : selected) ? 0 : -1)}
            </li>
          );
        })}
      </ul>
    </div>
  );
}
