import { useId, useRef, useState } from 'preact/hooks';
import { Icon, type IconName } from '../../src/ui/icon';

export interface MenuItem {
  label: string;
  hint?: string;
  icon?: IconName;
  checked?: boolean;
  /** A line goes above it. */
  isApart?: boolean;
  run(): unknown;
}

interface Props {
  label: string;
  icon?: IconName;
  kind?: 'link' | 'primary';
  /** Show only the icon. */
  isCompact?: boolean;
  tabIndex?: number;
  items: (MenuItem | false | undefined)[];
}

export function Menu({ label, icon, kind, isCompact, tabIndex, items }: Props) {
  const id = useId();
  const button = useRef<HTMLButtonElement>(null);
  const [isOpen, setOpen] = useState(false);
  const menu = useRef<HTMLDivElement>(null);
  const anchor = `--menu-${id}`;

  function move(event: KeyboardEvent) {
    const entries = [...(menu.current?.querySelectorAll('button') ?? [])];
    const at = entries.indexOf(event.target as HTMLButtonElement);
    const targets: Record<string, number> = { ArrowDown: (at + 1) % entries.length, ArrowUp: at - 1, Home: 0, End: -1 };
    const target = targets[event.key];
    const startsWithKey = (entry: HTMLElement) => entry.textContent?.toLowerCase().startsWith(event.key);
    const following = [...entries.slice(at + 1), ...entries];
    const next = target === undefined ? event.key.length === 1 && following.find(startsWithKey) : entries.at(target);
    event.stopPropagation();
    if (event.key === 'Tab') close();
    if (!next) return;
    event.preventDefault();
    next.focus();
  }

  function close() {
    menu.current?.hidePopover();
    button.current?.focus();
  }

  function enter() {
    if (!menu.current?.contains(document.activeElement)) menu.current?.querySelector('button')?.focus();
  }

  return (
    <>
      <button
        type="button"
        ref={button}
        class={`button ${isCompact ? 'quiet square' : (kind ?? '')}`}
        style={`anchor-name: ${anchor}`}
        aria-haspopup="menu"
        aria-expanded={isOpen}
        aria-label={isCompact ? label : undefined}
        title={isCompact ? label : undefined}
        tabIndex={tabIndex}
        popovertarget={id}
      >
        {icon && <Icon name={icon} />}
        {!isCompact && label}
      </button>
      <div
        id={id}
        ref={menu}
        popover="auto"
        role="menu"
        aria-label={isOpen ? label : undefined}
        class="menu"
        style={`position-anchor: ${anchor}`}
        onKeyDown={move}
        onBeforeToggle={(event) => setOpen(event.newState === 'open')}
        onToggle={enter}
      >
        {isOpen &&
          items.map(
            (item, index) =>
              item && (
                <button
                  autofocus
                  key={index}
                  type="button"
                  class={item.isApart ? 'apart' : undefined}
                  {...(item.checked === undefined
                    ? { role: 'menuitem' }
                    : { role: 'menuitemcheckbox', 'aria-checked': item.checked })}
                  aria-label={item.label}
                  title={item.hint}
                  onClick={() => {
                    close();
                    item.run();
                  }}
                >
                  {item.icon && <Icon name={item.icon} />}
                  <span class="label">{item.label}</span>
                  <span class="help clip grow">{item.hint}</span>
                  {item.checked && <Icon name="check" />}
                </button>
              ),
          )}
      </div>
    </>
  );
}
