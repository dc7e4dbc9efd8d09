// What one frame or worker is told to hand over. It hears only of the rules that can run on its page.
import type { Claims } from '../../../content/protocol';
import type { PageClaims } from '../../../plan/types';
import { includesPage } from '../../../rules/pages';
import { WILD } from '../../../rules/url-globs';
import type { Lineup } from '../../state/lineup';
import type { Role } from './role';

const EVERY_URL = [['', '']];

export function claimsOn(lineup: Lineup, pageUrl: string | undefined, role: Role): Claims {
  const groups = lineup
    .on('any', pageUrl)
    .flatMap(({ brief }) => brief.pageClaims.filter(({ pages }) => includesPage(pages, pageUrl)));
  const patterns = (need: Exclude<keyof PageClaims, 'pages'>) =>
    [...new Set(groups.flatMap((group) => group[need]))].map((glob) => glob.split(WILD));
  const { recording } = lineup;
  const streamed = role === 'debugger' ? patterns('streamed') : [];
  return {
    messages: lineup.on('messages', pageUrl).length > 0 ? EVERY_URL : [],
    diverted: patterns('diverted'),
    held: role === 'debugger' ? [] : recording && role === 'alone' ? EVERY_URL : patterns('held'),
    streamed,
    // A server may redirect any fetch to a stream, and a watched call stays native.
    watched: role !== 'debugger' ? [] : recording || streamed.length > 0 ? EVERY_URL : patterns('watched'),
  };
}
