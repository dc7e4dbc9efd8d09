/** A tab's own switches. */
export interface Switches {
  readonly off?: boolean;
  readonly recording?: boolean;
  /** Where the tab differs from a ruleset's own switch, and from its own profile, by ruleset id. */
  readonly rulesets: Readonly<Record<string, boolean>>;
  readonly profiles?: Readonly<Record<string, string>>;
}

export const NO_SWITCHES: Switches = { rulesets: {} };

export const hasSwitches = ({
  switches: { off, recording, rulesets, profiles = {} },
}: {
  switches: Switches;
}): boolean => Boolean(off || recording || Object.keys(rulesets).length + Object.keys(profiles).length > 0);

export const isOnIn = (switches: Switches | undefined, id: string, byDefault: boolean): boolean =>
  switches?.rulesets[id] ?? byDefault;

/** With `value` left out, the member goes. */
export function withMember<Value>(
  all: Readonly<Record<string, Value>>,
  id: string,
  value?: Value,
): Record<string, Value> {
  const { [id]: _, ...others } = all;
  return value === undefined ? others : { ...others, [id]: value };
}

/** With `on` left out, the tab follows the ruleset's own switch again. */
export const withRuleset = (switches: Switches, id: string, on?: boolean): Switches => ({
  ...switches,
  rulesets: withMember(switches.rulesets, id, on),
});

/** With `name` left out, the tab follows the ruleset's own profile again. */
export const withProfile = (switches: Switches, id: string, name?: string): Switches => ({
  ...switches,
  profiles: withMember(switches.profiles ?? {}, id, name),
});
