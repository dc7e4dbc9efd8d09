// In a worker this shares its world with the site's script, which must not come by the patterns.
import { unbound } from '../natives';

const indexOf = unbound<number>(String.prototype, 'indexOf');
const startsWith = unbound<boolean>(String.prototype, 'startsWith');
const endsWith = unbound<boolean>(String.prototype, 'endsWith');

function fits(texts: string[], url: string): boolean {
  const first = texts[0] as string;
  const last = texts[texts.length - 1] as string;
  if (texts.length === 1) return url === first;
  if ((first && !startsWith(url, first)) || (last && !endsWith(url, last))) return false;
  let from = first.length;
  for (let at = 1; at < texts.length - 1; at++) {
    const text = texts[at] as string;
    const found = indexOf(url, text, from);
    if (found < 0) return false;
    from = found + text.length;
  }
  return url.length - last.length >= from;
}

export function covers(patterns: string[][], url: string): boolean {
  for (let at = 0; at < patterns.length; at++) if (fits(patterns[at] as string[], url)) return true;
  return false;
}
