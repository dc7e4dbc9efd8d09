/** A tab's own switches. */
export interface Switches {
  readonly off?: boolean;
  readonly recording?: boolean;
  /** Where the tab differs from a ruleset's own switch, by ruleset id. */
  readonly rulesets: Readonly<Record<string, boolean>>;
}

export const NO_SWITCHES: Switches = { rulesets: {} };

export const hasSwitches = ({ switches }: { switches: Switches }): boolean =>
  Boolean(switches.off || switches.recording || Object.keys(switches.rulesets).length > 0);

export const isOnIn = (switches: Switches | undefined, id: string, byDefault: boolean): boolean =>
  switches?.rulesets[id] ?? byDefault;

/** With `on` left out, the tab follows the ruleset's own switch again. */
export function withRuleset(switches: Switches, id: string, on?: boolean): Switches {
  const { [id]: _, ...others } = switches.rulesets;
  return { ...switches, rulesets: on === undefined ? others : { ...others, [id]: on } };
}
