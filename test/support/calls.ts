// All that a page can find out about its calls. Each runs in the page, and gives what two transports must agree on.

export async function probeFetch(other) {
  const attempt = (work) => Promise.try(work).catch((error) => `${error.name}`);
  const shown = async (response) => {
    const { status, statusText, ok, url, type, redirected, headers } = response;
    const copy = response.clone();
    return {
      head: [status, statusText, ok, url, type, redirected, copy.url, copy.type, copy.redirected, `${response}`],
      own: [Reflect.ownKeys(response), response instanceof Response, await attempt(() => headers.set('a', 'b'))],
      headers: [...headers].filter(([name]) => name !== 'date'),
      bodies: [[...(await copy.bytes())].join().slice(-2000), response.bodyUsed, (await response.blob()).type],
    };
  };
  const form = new FormData();
  form.append('file', new Blob([Uint8Array.of(0, 255, 13)]), 'a.bin');
  const calls = {
    plain: ['/c/json'],
    fragment: [new URL('/c/json#top', location)],
    binary: ['/c/binary'],
    empty: ['/c/empty'],
    head: ['/c/json', { method: 'HEAD' }],
    missing: ['/c/missing'],
    text: ['/c/echo', { method: 'POST', body: 'é', headers: { 'X-Own': '1' } }],
    bytes: ['/c/echo', { method: 'PUT', body: Uint8Array.of(0, 200, 255) }],
    request: [new Request('/c/echo', { method: 'POST', body: new URLSearchParams({ a: '1' }) })],
    form: ['/c/size', { method: 'POST', body: form }],
    omit: ['/c/echo', { credentials: 'omit' }],
    referrer: ['/c/echo', { referrerPolicy: 'no-referrer' }],
    redirect: ['/c/moved'],
    manual: ['/c/moved', { redirect: 'manual' }],
    refused: ['/c/moved', { redirect: 'error' }],
    foreign: [`${other}/c/open`],
    credentials: [`${other}/c/open`, { credentials: 'include' }],
    closed: [`${other}/c/closed`],
    opaque: [`${other}/c/closed`, { mode: 'no-cors' }],
    ownOnly: [`${other}/c/open`, { mode: 'same-origin' }],
    invalid: ['/c/json', { method: 'GET', body: 'x' }],
    aborted: ['/c/json', { signal: AbortSignal.abort() }],
    late: ['/c/never', { signal: AbortSignal.timeout(300) }],
  };
  const seen = {};
  for (const [name, values] of Object.entries(calls)) seen[name] = await attempt(() => fetch(...values).then(shown));
  const reader = (await fetch('/c/binary')).body.getReader({ mode: 'byob' });
  seen.byob = [...(await reader.read(new Uint8Array(4), { min: 4 })).value];
  return seen;
}

export async function probeXhr(other) {
  const TYPES = ['readystatechange', 'loadstart', 'progress', 'load', 'error', 'abort', 'timeout', 'loadend'];
  const attempt = (work) => {
    try {
      return work();
    } catch (error) {
      return error.name;
    }
  };
  const plain = async (value) => {
    if (value instanceof Blob) return [value.type, value.size];
    if (value instanceof ArrayBuffer) return [...new Uint8Array(value)];
    return value instanceof Document ? value.documentElement.textContent : value;
  };
  const run = (url, { method = 'GET', body, before, after, xhr = new XMLHttpRequest(), ...traits } = {}) =>
    new Promise((resolve) => {
      const events = [];
      const note = (name) => (event) => {
        const line = `${name}${event.type} ${xhr.readyState} ${xhr.status}`;
        if (!events.includes(line)) events.push(line);
        if (event.type === 'load' && !(body instanceof FormData)) events.push([event.loaded, event.total]);
      };
      for (const type of TYPES) {
        xhr[`on${type}`] = note('');
        if (body) xhr.upload[`on${type}`] = note('upload ');
      }
      const finish = async () => {
        const { readyState, status, statusText, responseURL } = xhr;
        const headers = xhr.getAllResponseHeaders().replace(/^date: .*\r\n/m, '');
        const bodies = [xhr.response, attempt(() => xhr.responseText), attempt(() => xhr.responseXML)];
        const state = [readyState, status, statusText, responseURL, headers, xhr.getResponseHeader('Content-Type')];
        resolve({ events, state, bodies: await Promise.all(bodies.map(plain)), again: attempt(() => xhr.send()) });
      };
      xhr.addEventListener('loadend', () => setTimeout(finish), { once: true });
      xhr.open(method, url);
      Object.assign(xhr, traits);
      before?.(xhr);
      xhr.send(body);
      events.push(
        attempt(() => xhr.setRequestHeader('a', 'b')),
        attempt(() => xhr.send()),
      );
      after?.(xhr);
    });
  const form = new FormData();
  form.append('file', new Blob([new Uint8Array(300_000)]), 'a.bin');
  const used = new XMLHttpRequest();
  const twice = (xhr) => {
    for (const value of ['1', '2']) xhr.setRequestHeader('X-Own', value);
  };
  const sync = new XMLHttpRequest();
  sync.open('GET', '/c/json', false);
  sync.send();
  return {
    sync: sync.status,
    text: await run('/c/json', { xhr: used }),
    reused: await run('/c/latin', { xhr: used }),
    elsewhere: await run('/unclaimed', { xhr: used }),
    json: await run('/c/json', { responseType: 'json' }),
    noJson: await run('/c/latin', { responseType: 'json' }),
    buffer: await run('/c/binary', { responseType: 'arraybuffer' }),
    blob: await run('/c/binary', { responseType: 'blob' }),
    raw: await run('/c/binary', { before: (xhr) => xhr.overrideMimeType('text/plain; charset=x-user-defined') }),
    xml: await run('/c/xml'),
    lateTimeout: await run('/c/never', { after: (xhr) => Object.assign(xhr, { timeout: 100 }) }),
    html: await run('/c/html', { responseType: 'document' }),
    empty: await run('/c/empty'),
    missing: await run('/c/missing'),
    redirect: await run('/c/moved'),
    post: await run('/c/echo', { method: 'post', body: 'é', before: twice }),
    large: await run('/c/size', { method: 'PUT', body: new Uint8Array(300_000) }),
    form: await run('/c/size', { method: 'POST', body: form }),
    foreign: await run(`${other}/c/open`),
    closed: await run(`${other}/c/closed`),
    timeout: await run('/c/never', { timeout: 200 }),
    abort: await run('/c/never', { after: (xhr) => xhr.abort() }),
    midway: await run('/c/json', {
      before: (xhr) => xhr.addEventListener('readystatechange', () => xhr.readyState === 2 && xhr.abort()),
    }),
  };
}

export async function probeEventSource(other) {
  const run = (url, errors = 1) =>
    new Promise((resolve) => {
      const source = new EventSource(url);
      const seen = [source.url, source.withCredentials, source.readyState, source instanceof EventSource, source.OPEN];
      const note = ({ type, data, lastEventId, origin }) =>
        seen.push([type, data, lastEventId, origin, source.readyState]);
      source.onopen = note;
      source.onmessage = note;
      source.addEventListener('price', note);
      source.onerror = (event) => {
        note(event);
        if (--errors > 0) return;
        source.close();
        resolve([...seen, source.readyState]);
      };
    });
  return [await run('/c/events', 2), await run(`${other}/c/events`), await run('/c/json'), await run('/c/missing')];
}
