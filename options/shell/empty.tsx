import type { ComponentChildren } from 'preact';

/** What a view shows when it has nothing to show; the children offer the next step. */
export const Empty = ({ title, text, children }: { title?: string; text: string; children?: ComponentChildren }) => (
  <div class="empty">
    <div class="stack">
      {title && <h2>{title}</h2>}
      <p class="muted">{text}</p>
      {children}
    </div>
  </div>
);
