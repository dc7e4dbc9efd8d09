import type { Cursor } from '../../loading/translation/cursor';
import type { ReadContext } from '../../loading/translation/reader';
import { isFieldName } from '../../rules/fields';
import type { Rule } from '../../rules/ruleset';
import { escapeTemplate } from '../../rules/template';
import type { StageName } from './stages';

const SLOTS = new Map(
  Object.entries({
    timestamp: ['timestamp'],
    uuid: ['uuid'],
    clientIp: ['ip', 'client.ip', 'client_ip'],
    host: ['host', 'request.host', 'server.ip', 'server_ip'],
    port: ['server.port', 'server_port'],
    method: ['request.method'],
    url: ['request.url'],
    path: ['request.path'],
    queryString: ['request.query'],
  }).flatMap(([field, names]) => names.map((name) => [name, `{{${field}}}`])),
);

/** A filter or an action that RelayCore allows only at some stages. */
export interface StageNeed {
  at: Cursor;
  type: string;
  stages: readonly StageName[];
}

/** What the filters and actions of one rule gather while they are read. */
export class Draft {
  readonly needs: StageNeed[] = [];
  let: Rule['let'];
  /** The one host that the filter lets through, if there is just one. */
  host?: string;

  constructor(readonly context: ReadContext) {}

  /** A RelayCore template as a Sluice one. `{{previous}}` has a value only in a header update. */
  template(at: Cursor, text = at.text(), hasPrevious = false): string {
    const slot = (written: string) => {
      const name = written.slice(2, -2).trim();
      if (/^server[._]ip$/.test(name))
        at.warn(`A browser does not know the server's address in time, so ${written} is the host.`);
      if (name === 'previous') return hasPrevious ? '{{previous}}' : '';
      if (name.startsWith('variable.'))
        return /^[\w.-]{10,}$/.test(name) ? `{{${name}}}` : this.variable(name.slice(9), '');
      const readsAlike = /^[a-z_]\w*$/i.test(name) && !isFieldName(name);
      return SLOTS.get(name) ?? (readsAlike ? written : this.variable(name, written));
    };
    return text
      .split(/(\{\{[^{}]+\}\})/)
      .map((piece, position) => (position % 2 === 0 ? escapeTemplate(piece) : slot(piece)))
      .join('');
  }

  /** For a name that would mean something else in a Sluice template. */
  private variable(key: string, fallback: string): string {
    const name = `$${Object.keys(this.let ?? {}).length + 1}`;
    this.let = { ...this.let, [name]: { field: 'variable', key, transform: [{ type: 'default', value: fallback }] } };
    return `{{${name}}}`;
  }
}
