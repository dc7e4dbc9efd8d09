import type { ComponentChildren } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';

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
  const [view, setView] = useState({ top: 0, height: 0 });
  const isAtEnd = useRef(true);
  const wantsFocus = useRef(false);

  function measure() {
    const { scrollTop = 0, clientHeight = 0, scrollHeight = 0 } = element.current ?? {};
    isAtEnd.current = scrollTop + clientHeight >= scrollHeight - rowHeight;
    setView({ top: scrollTop, height: clientHeight });
  }

  useLayoutEffect(() => {
    const observer = new ResizeObserver(measure);
    if (element.current) observer.observe(element.current);
    return () => observer.disconnect();
  }, []);

  const last = items.at(-1);
  useLayoutEffect(() => {
    if (follows && isAtEnd.current && selected < 0) element.current?.scrollTo(0, items.length * rowHeight);
  }, [last]);

  const chosen = items[selected];
  useLayoutEffect(() => {
    const list = element.current;
    if (!list || selected < 0) return;
    const top = selected * rowHeight;
    list.scrollTop = Math.min(top, Math.max(list.scrollTop, top + rowHeight - list.clientHeight));
  }, [chosen === undefined ? chosen : keyOf(chosen), view.height]);

  useLayoutEffect(() => {
    if (wantsFocus.current)
      element.current?.querySelector<HTMLElement>('.selected .main')?.focus({ preventScroll: true });
    wantsFocus.current = false;
  });

  const first = Math.max(0, Math.min(Math.floor(view.top / rowHeight), items.length - 1) - SPARE_ROWS);
  const end = Math.min(items.length, Math.ceil((view.top + view.height) / rowHeight) + SPARE_ROWS);
  const positions = Array.from({ length: Math.max(0, end - first) }, (_, offset) => first + offset);
  // The selected row is always drawn, so that scrolling does not take the focus with it.
  if (selected >= 0 && selected < first) positions.unshift(selected);
  else if (selected >= end) positions.push(selected);

  function onKeyDown(event: KeyboardEvent) {
    const from = Number((event.target as HTMLElement).closest('li')?.ariaPosInSet) - 1;
    const page = Math.floor(view.height / rowHeight);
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
    <div ref={element} class="virtual" onScroll={measure}>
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
              {children(item, position === (selected < 0 ? first : selected) ? 0 : -1)}
            </li>
          );
        })}
      </ul>
    </div>
  );
}
