const PATHS = {
  add: 'M8 3v10M3 8h10',
  close: 'M4 4l8 8M12 4l-8 8',
  more: 'M3 8h.6M7.7 8h.6M12.4 8h.6',
  up: 'M4 10l4-4 4 4',
  down: 'M4 6l4 4 4-4',
  check: 'M3 8.5l3.2 3L13 4.5',
  warning: 'M8 2.2l6.3 11.3H1.7zM8 6.5v3M8 11.5v.1',
  pause: 'M5.5 3v10M10.5 3v10',
  record: 'M8 2a6 6 0 100 12A6 6 0 008 2zM8 6.8a1.2 1.2 0 100 2.4 1.2 1.2 0 000-2.4z',
  play: 'M4.5 2.8l8.5 5.2-8.5 5.2z',
  block: 'M8 2a6 6 0 100 12A6 6 0 008 2zM3.8 3.8l8.4 8.4',
  import: 'M8 2v8M4.8 7L8 10.2 11.2 7M2.5 11v2.5h11V11',
  braces: 'M6 2.5c-3 0-.5 5.5-3.5 5.5 3 0 .5 5.5 3.5 5.5M10 2.5c3 0 .5 5.5 3.5 5.5-3 0-.5 5.5-3.5 5.5',
  edit: 'M2.5 13.5l.7-3.2L11 2.5 13.5 5l-7.8 7.8zM9.5 4l2.5 2.5',
  lines: 'M2.5 4h11M2.5 8h7M2.5 12h9',
  globe: 'M8 2a6 6 0 100 12A6 6 0 008 2zM2 8h12M8 2c-3 3-3 9 0 12 3-3 3-9 0-12',
  route: 'M2.5 12.5V9a3 3 0 013-3H13M10 3l3 3-3 3',
  folder: 'M2 4v8.5h12v-7H7.8L6.3 4z',
  code: 'M5.5 4.5L2 8l3.5 3.5M10.5 4.5L14 8l-3.5 3.5',
  stream: 'M2 5h3M7.5 5H10M12.5 5H14M2 11h1.5M6 11h3.5M12 11h2M2 8h5.5M10 8h4',
  clock: 'M8 2a6 6 0 100 12A6 6 0 008 2zM8 4.8V8l2.3 1.5',
};

export type IconName = keyof typeof PATHS;

export const Icon = ({ name }: { name: IconName }) => (
  <svg class={`icon icon-${name}`} viewBox="0 0 16 16" aria-hidden="true">
    <path d={PATHS[name]} />
  </svg>
);
