const IN_AUTHORITY = 'abcdefghijklmnopqrstuvwxyz0123456789.-_:/[]';

/** Debugger patterns for every web URL that is not on this origin. They cannot negate, so each place where one may part from it gets its own. */
export function outside(origin: string): string[] {
  const [, scheme, authority] = /^(https?):\/\/(.+)$/.exec(origin) ?? [];
  if (!authority) return ['*'];
  const own = `${authority}/`;
  return [
    `${scheme === 'http' ? 'https' : 'http'}://*`,
    ...[...own].flatMap((expected, at) =>
      [...IN_AUTHORITY]
        .filter((other) => other !== expected)
        .map((other) => `${scheme}://${own.slice(0, at)}${other}*`),
    ),
  ];
}
