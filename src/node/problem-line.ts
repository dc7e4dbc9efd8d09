import type { Problem } from '../rules/problem';

/** In the form that editors and CI systems turn into a link. */
export const describeProblem = ({ file, line = 1, column = 1, severity, message, pointer }: Problem): string =>
  `${file}:${line}:${column}: ${severity}: ${message}${pointer ? ` (at ${pointer})` : ''}`;
