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
  const anchor = `--menu-${id}`;

  function move(event: KeyboardEvent) {
    const menu = event.currentTarget as HTMLElement;
    const entries = [...menu.querySelectorAll('button')];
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
    setOpen(false);
    button.current?.focus();
  }

  function open(menu: HTMLElement | null) {
    if (!menu || menu.matches(':popover-open')) return;
    queueMicrotask(() => {
      if (!menu.isConnected) return;
      menu.showPopover();
      menu.querySelector('button')?.focus();
    });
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
        popovertarget={isOpen ? id : undefined}
        onClick={() => isOpen || setOpen(true)}
      >
        {icon && <Icon name={icon} />}
        {!isCompact && label}
      </button>
      {isOpen && (
        <div
          id={id}
          ref={open}
          popover="auto"
          role="menu"
          aria-label={label}
          class="menu"
          style={`position-anchor: ${anchor}`}
          onKeyDown={move}
          onToggle={(event) => event.newState === 'closed' && setOpen(false)}
        >
          {items.map(
            (item) =>
              item && (
                <button
                  key={item.label}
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
                  <span>{item.label}</span>
                  <span class="help clip grow">{item.hint}</span>
                  {item.checked && <Icon name="check" />}
                </button>
              ),
          )}
        </div>
      )}
    </>
  );
}
