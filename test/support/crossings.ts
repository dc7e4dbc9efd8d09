// Each way by which a call can reach its server, crossed with each kind of edit and each client.
import { is, onRequest, onResponse, proxy, replace, setHeader, under } from './rules';
import { moved, startSite } from './server';
import { onEvent, stream } from './streams';

const FLAG = { type: 'setJson', path: '/flag', value: true };
const ALLOW = { type: 'allowCors' };
const EDITED = '{"flag":true}';
const named = (name) => is('path', 'contains', `/${name}.`);

/** What the server sends in pieces, the rule, and what the page must get. */
const EDITS = {
  json: ['application/json', ['{', '}'], onResponse('json', named('json'), FLAG), EDITED],
  typed: ['text/plain', ['{', '}'], onResponse('typed', named('typed'), FLAG), EDITED],
  text: ['text/plain', ['o', 'ld'], onResponse('text', named('text'), replace('old', 'new')), 'new'],
  lines: ['application/x-ndjson', ['{', '}\n'], onEvent('lines', named('lines'), FLAG), `${EDITED}\n`],
  events: ['text/event-stream', ['data: {', '}\n\n'], onEvent('events', named('events'), FLAG), `data: ${EDITED}\n\n`],
  mocked: ['text/plain', ['re', 'al'], onRequest('mocked', named('mocked'), stream(['a'])), 'data: a\n\n'],
};

const UPLOAD = onRequest('upload', named('upload'), replace('old', 'new'));
const BODIES = ['string', 'blob', 'form', 'large'];

/** The folder that the page asks in, and the rules that get it there. Only `/open/` allows CORS by itself. */
const waysOf = ({ origin, other }, dev) => ({
  straight: [`${origin}/shut/`],
  'to an open origin': [`${other}/open/`],
  'by allowCors': [`${other}/shut/`, onRequest('way', under(other), ALLOW)],
  'by allowCors at the response': [`${other}/shut/`, onResponse('way', under(other), ALLOW)],
  'by CORS headers': [
    `${other}/shut/`,
    onResponse(
      'way',
      under(other),
      setHeader('Access-Control-Allow-Origin', '{{requestHeader.Origin}}'),
      setHeader('Access-Control-Allow-Headers', 'content-type'),
      setHeader('Access-Control-Allow-Credentials', 'true'),
    ),
  ],
  'by a proxy': [`${origin}/api/`, onRequest('way', undefined, proxy(`${origin}/api/`, `${dev.origin}/shut/`))],
  'by a proxy of another origin': [
    `${other}/api/`,
    onRequest('way', undefined, proxy(`${other}/api/`, `${dev.origin}/open/`)),
  ],
  'by a proxy and allowCors': [
    `${other}/api/`,
    onRequest('way', under(other), ALLOW, proxy(`${other}/api/`, `${dev.origin}/shut/`)),
  ],
  'by a rewrite': [
    `${origin}/shut/`,
    onRequest('way', under(`${origin}/shut/`), { type: 'rewrite', url: `${dev.origin}{{path}}` }),
  ],
  'by a redirect': [
    `${origin}/old/`,
    onRequest('way', under(`${origin}/old/`), { type: 'redirect', status: 307, url: `${origin}/shut{{path}}` }),
  ],
  'by the server’s redirect': [`${origin}/moved/`],
});

export const WAYS = Object.keys(waysOf({}, {}));

const answering = (isOpen) => (request, response, bytes) => {
  const echo = ['text/plain', ['got ', /<\w+>/.exec(bytes)?.[0]]];
  const [type, [first, last]] = EDITS[/(\w+)\.\w+$/.exec(request.url)[1]] ?? echo;
  const cors = isOpen && {
    'access-control-allow-origin': request.headers.origin ?? '*',
    'access-control-allow-headers': 'content-type',
    'access-control-allow-credentials': 'true',
  };
  if (request.method === 'OPTIONS') return response.writeHead(204, { ...cors }).end();
  response.writeHead(200, { 'content-type': type, 'x-content-type-options': 'nosniff', ...cors }).write(first);
  setTimeout(() => response.end(last), 10);
};

/** Runs in the page. */
function call([url, client]) {
  const post = { method: 'POST', body: '{}', headers: { 'content-type': 'application/json' }, credentials: 'include' };
  const form = new FormData();
  form.append('file', new File(['<old>'], 'a.txt'));
  const body = { string: '<old>', blob: new Blob(['<old>']), form, large: `${' '.repeat(300_000)}<old>` }[client];
  const init = body ? { method: 'POST', body } : client === 'post' ? post : {};
  return new Promise((done) => {
    setTimeout(done, 8000, 'no answer');
    const onerror = () => done('failed');
    if (client === 'source') {
      const source = Object.assign(new EventSource(url), { onerror });
      source.onmessage = ({ data }) => source.close() ?? done(`data: ${data}\n\n`);
    } else if (client === 'xhr') {
      const xhr = Object.assign(new XMLHttpRequest(), { onerror, onload: () => done(xhr.responseText) });
      xhr.open('POST', url);
      xhr.setRequestHeader('content-type', 'application/json');
      xhr.send('{}');
    } else
      fetch(url, init)
        .then((response) => response.text())
        .then(done, onerror);
  });
}

/** Gives each call that did not get what it should, with what it got. */
export async function missesOf(way, { site, load, open }) {
  const dev = await startSite();
  try {
    for (const server of [site, dev]) {
      server.routeUnder('/open/', answering(true));
      server.routeUnder('/shut/', answering(false));
      server.routeUnder('/moved/', (request, response) => moved(`/shut${request.url}`, 307)(request, response));
    }
    const [folder, ...rules] = waysOf(site, dev)[way];
    await load([...rules, UPLOAD, ...Object.values(EDITS).map(([, , rule]) => rule)]);
    const page = await open('/');
    const misses = {};
    const attempt = async (name, client, wanted) => {
      const got = await page.evaluate(call, [`${folder}${name}.${client}`, client]);
      if (got !== wanted) misses[`${name}.${client}`] = got;
    };
    for (const [name, [, , , wanted]] of Object.entries(EDITS))
      for (const client of ['get', 'post', 'xhr', ...(wanted.startsWith('data:') ? ['source'] : [])])
        await attempt(name, client, wanted);
    for (const body of BODIES) await attempt('upload', body, 'got <new>');
    return misses;
  } finally {
    dev.close();
  }
}
