// Ways to stand in for a built-in that a page can hardly tell from it.
import { apply, bare, defineProperty, getOwnPropertyDescriptor, getPrototypeOf } from './natives';

type Native = (...values: unknown[]) => unknown;
type Part = 'value' | 'get' | 'set';

/** Puts a wrapper in or takes it out. One that the page has wrapped in turn stays, idle. */
export type Swap = (isOn: boolean) => void;

/** A worker's `fetch` is not its global's own. */
function ownerOf(start: object, name: string): object {
  for (let one: object | null = start; one; one = getPrototypeOf(one))
    if (getOwnPropertyDescriptor(one, name)) return one;
  return start;
}

function swap(holder: object, name: string, part: Part, wrapper: unknown): Swap {
  const original = getOwnPropertyDescriptor(holder, name)?.[part];
  return (isOn) => {
    if (getOwnPropertyDescriptor(holder, name)?.[part] === (isOn ? original : wrapper))
      defineProperty(holder, name, bare({ [part]: isOn ? wrapper : original }));
  };
}

/** Libraries tell a built-in from a stand-in by its text. */
function disguised<Target extends object>(target: Target, handler: ProxyHandler<Target>): Target {
  const source = `${target}`;
  const wrapper: Target = new Proxy(
    target,
    bare<ProxyHandler<Target>>({
      ...handler,
      get: (own, name, receiver) =>
        name === 'toString' && receiver === wrapper ? () => source : Reflect.get(own, name, receiver),
    }),
  );
  return wrapper;
}

/** `own` makes the native call, with the same arguments unless it is given others. */
export type Member = (self: object, values: unknown[], own: (values?: unknown[]) => unknown) => unknown;

export function wrapMember(start: object, name: string, call: Member, given?: Part): Swap {
  const holder = ownerOf(start, name);
  const traits = getOwnPropertyDescriptor(holder, name);
  const part = given ?? (traits?.get ? 'get' : 'value');
  if (typeof traits?.[part] !== 'function') return () => {};
  const wrapper = disguised<Native>(traits[part], {
    apply: (target, self, values) => call(self, values, (others = values) => apply(target, self, others)),
  });
  return swap(holder, name, part, wrapper);
}

export function wrapClass<Class extends new (...values: never[]) => object>(
  name: string,
  Native: Class,
  make: (values: unknown[], newTarget: Class) => object,
): Swap {
  const wrapper = disguised(Native, { construct: (_, values, newTarget) => make(values, newTarget as Class) });
  return together([swap(globalThis, name, 'value', wrapper), swap(Native.prototype, 'constructor', 'value', wrapper)]);
}

export const together =
  (swaps: Swap[]): Swap =>
  (isOn) => {
    for (let at = 0; at < swaps.length; at++) swaps[at]?.(isOn);
  };

/** Gives a stand-in a property such as `onopen`. */
export function defineHandler(target: EventTarget, type: string): void {
  let handler: unknown = null;
  let isListening = false;
  const set = (given: unknown) => {
    handler = typeof given === 'function' ? given : null;
    if (!handler || isListening) return;
    isListening = true;
    // The page's own method, so that a framework which has wrapped it sees the call.
    target.addEventListener(type, (event) => handler && apply(handler as () => void, target, [event]));
  };
  defineProperty(target, `on${type}`, bare({ configurable: true, get: () => handler, set }));
}
