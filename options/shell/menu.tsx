import { Fragment } from 'preact';
import { useId, useRef, useState } from 'preact/hooks';
import { Search } from '../../src/ui/controls';
import { Icon, type IconName } from '../../src/ui/icon';

export interface MenuItem {
  label: string;
  hint?: string;
  icon?: IconName;
  checked?: boolean;
  /** The heading that it is under. */
  group?: string;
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
  /** For a long menu: the name of its search box, and what it says when nothing is found. */
  search?: { label: string; none: string };
  items: (MenuItem | false | undefined)[];
}

function Item({ item, isFirst, close }: { item: MenuItem; isFirst: boolean; close(): void }) {
  return (
    <button
      autofocus={isFirst}
      type="button"
      class={item.isApart ? 'apart' : undefined}
      {...(item.checked === undefined
        ? { role: 'menuitem' }
        : { role: 'menuitemcheckbox', 'aria-checked': item.checked })}
      aria-label={item.label}
      onClick={() => {
        close();
        item.run();
      }}
    >
      {item.icon && <Icon name={item.icon} />}
      <span class="label">{item.label}</span>
      <span class="help grow">{item.hint}</span>
      {item.checked && <Icon name="check" />}
    </button>
  );
}

/** Those with the words in their label come first, and lose their groups. */
function found(items: MenuItem[], typed: string): MenuItem[] {
  const words = typed.toLowerCase().match(/\S+/g);
  if (!words) return items;
  const having = (textOf: (item: MenuItem) => string) =>
    items.filter((item) => words.every((word) => textOf(item).toLowerCase().includes(word)));
  const all = new Set([
    ...having(({ label }) => label),
    ...having(({ label, hint, group }) => `${label} ${hint} ${group}`),
  ]);
  return [...all].map((item) => ({ ...item, group: undefined }));
}

export function Menu({ label, icon, kind, isCompact, tabIndex, search, items }: Props) {
  const id = useId();
  const button = useRef<HTMLButtonElement>(null);
  const [isOpen, setOpen] = useState(false);
  const menu = useRef<HTMLDivElement>(null);
  const [typed, setTyped] = useState('');
  const anchor = `--menu-${id}`;

  function move(event: KeyboardEvent) {
    const entries = [...(menu.current?.querySelectorAll('button') ?? [])];
    const at = entries.indexOf(event.target as HTMLButtonElement);
    const targets: Record<string, number> = { ArrowDown: (at + 1) % entries.length, ArrowUp: at - 1, Home: 0, End: -1 };
    const target = targets[event.key];
    const startsWithKey = (entry: HTMLElement) => entry.textContent?.toLowerCase().startsWith(event.key);
    const following = [...entries.slice(at + 1), ...entries];
    const isInBox = event.target instanceof HTMLInputElement;
    event.stopPropagation();
    if (isInBox && event.key === 'Enter') {
      event.preventDefault();
      return entries[0]?.click();
    }
    if (search && event.key.length === 1 && event.key !== ' ') return menu.current?.querySelector('input')?.focus();
    const next =
      target === undefined ? !search && event.key.length === 1 && following.find(startsWithKey) : entries.at(target);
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
    if (!menu.current?.contains(document.activeElement))
      menu.current?.querySelector<HTMLElement>('input, button')?.focus();
  }

  function toggle({ newState }: ToggleEvent) {
    setOpen(newState === 'open');
    setTyped('');
  }

  const shown = isOpen
    ? found(
        items.filter((item) => item !== false && item !== undefined),
        typed,
      )
    : [];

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
      {/* biome-ignore lint/a11y/noStaticElementInteractions: the keys are those of the menu and the box inside it */}
      <div
        id={id}
        ref={menu}
        popover="auto"
        class="menu"
        style={`position-anchor: ${anchor}`}
        onKeyDown={move}
        onBeforeToggle={toggle}
        onToggle={enter}
      >
        {isOpen && search && <Search autofocus label={search.label} value={typed} onChange={setTyped} />}
        {isOpen && search && shown.length === 0 && <p class="help">{search.none}</p>}
        {shown.length > 0 && (
          <div role="menu" aria-label={label}>
            {shown.map((item, index) => (
              <Fragment key={`${index} ${item.label}`}>
                {item.group !== shown[index - 1]?.group && (
                  <p class="group" aria-hidden="true">
                    {item.group}
                  </p>
                )}
                <Item item={item} isFirst={index === 0 && !search} close={close} />
              </Fragment>
            ))}
          </div>
        )}
      </div>
    </>
  );
}
