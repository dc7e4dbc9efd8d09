import { is } from './rules';

export const onEvent = (id, when, ...actions) => ({ id, stage: 'event', when, do: actions });
export const having = (text) => is('body', 'contains', text);
export const stream = (events, more = {}) => ({ type: 'stream', intervalMs: 30, events, ...more });

/** A route whose response stays open. The test writes to the last one, and sees whether the page has closed it. */
export function liveRoute(site, path, type = 'text/event-stream', headers = {}) {
  const live = { count: 0, closed: 0 };
  site.route(path, (_, response) => {
    response.writeHead(200, { 'content-type': type, 'x-content-type-options': 'nosniff', ...headers }).flushHeaders();
    response.on('close', () => live.closed++);
    live.count++;
    Object.assign(live, { write: (text) => response.write(text), end: (text) => response.end(text), response });
  });
  return live;
}

/** In a page or worker: starts reading a fetch into the global `read`. */
export function startReading([url, init]) {
  const read = { text: '', end: 'open', stopper: new AbortController() };
  globalThis.read = read;
  const pump = async () => {
    const response = await fetch(url, { ...init, signal: read.stopper.signal });
    read.headers = [...response.headers.keys()];
    for await (const piece of response.body.pipeThrough(new TextDecoderStream())) read.text += piece;
    return 'closed';
  };
  pump()
    .catch((error) => error.name)
    .then((end) => Object.assign(read, { end }));
}

export const beginRead = (page, url, init) => page.evaluate(startReading, [url, init]);
export const readSoFar = (page) => page.evaluate(() => [read.text, read.end]);
