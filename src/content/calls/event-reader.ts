// Reads server-sent events as a browser does. The eventsource-parser that runs on Node 20 loses an id that has no data,
// and keeps an event that ends in CR back.
export interface ReadEvent {
  type: string;
  data: string;
  lastEventId: string;
}

export class EventReader {
  retryMs?: number;
  #rest = '';
  #wasCr = false;
  #type = '';
  readonly #data: string[] = [];
  #id: string;
  readonly #decoder = new TextDecoder();

  constructor(public lastEventId: string) {
    this.#id = lastEventId;
  }

  *read(bytes: Uint8Array): Generator<ReadEvent> {
    const text = this.#decoder.decode(bytes, { stream: true });
    const lines = text.slice(this.#wasCr && text.startsWith('\n') ? 1 : 0).split(/\r\n|\r|\n/);
    lines[0] = this.#rest + lines[0];
    this.#rest = lines.pop() ?? '';
    this.#wasCr = text.endsWith('\r');
    for (const line of lines) {
      const [, name, value = ''] = /^([^:]*)(?:: ?(.*))?$/s.exec(line) ?? [];
      if (name === 'data') this.#data.push(value);
      else if (name === 'event') this.#type = value;
      else if (name === 'id' && !value.includes('\0')) this.#id = value;
      else if (name === 'retry' && /^\d+$/.test(value)) this.retryMs = Number(value);
      if (line) continue;
      const [type, data] = [this.#type || 'message', this.#data.splice(0)];
      [this.#type, this.lastEventId] = ['', this.#id];
      if (data.length > 0) yield { type, data: data.join('\n'), lastEventId: this.#id };
    }
  }
}
