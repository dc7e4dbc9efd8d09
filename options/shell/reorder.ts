let dragged: { list: string; index: number } | undefined;

/** Lets a row be dragged onto another of its list, or be moved with Alt and an arrow key. */
export function reorderable(list: string, index: number, move: (from: number, to: number) => unknown) {
  const mark = (event: DragEvent, side: string) => {
    (event.currentTarget as HTMLElement).dataset.drop = side;
  };
  return {
    draggable: true,
    onDragStart() {
      dragged = { list, index };
    },
    onDragEnd() {
      dragged = undefined;
    },
    onDragOver(event: DragEvent) {
      if (dragged?.list !== list || dragged.index === index) return;
      event.preventDefault();
      mark(event, dragged.index < index ? 'below' : 'above');
    },
    onDragLeave: (event: DragEvent) => mark(event, ''),
    onDrop(event: DragEvent) {
      mark(event, '');
      if (dragged?.list === list) move(dragged.index, index);
    },
    onKeyDown(event: KeyboardEvent) {
      if (!event.altKey || (event.key !== 'ArrowUp' && event.key !== 'ArrowDown')) return;
      event.preventDefault();
      move(index, index + (event.key === 'ArrowUp' ? -1 : 1));
    },
  };
}
