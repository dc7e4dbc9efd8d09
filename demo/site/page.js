const CALLS = [
  { title: 'Mock an endpoint that is not built yet', path: 'orders' },
  { title: 'Change one field of a real response', path: 'account' },
  { title: 'Add a request header', path: 'whoami' },
  { title: 'Block a tracker', path: 'track' },
  { title: 'Reroute a request invisibly', path: 'v1/search' },
  { title: 'Make large payments slow, then fail', path: 'pay', body: '{"amount":250}' },
];
const PAUSED_CALL = { title: 'Pause a request and edit it by hand', path: 'echo', body: '{"say":"hello"}' };

const methodOf = ({ body }) => (body ? 'POST' : 'GET');

async function send(folder, call) {
  const headers = call.body ? { 'content-type': 'application/json' } : {};
  try {
    const response = await fetch(`/${folder}/${call.path}`, { method: methodOf(call), headers, body: call.body });
    return `${response.status} ${await response.text()}`;
  } catch {
    return 'network error';
  }
}

function addCard(call) {
  const card = document.querySelector('template').content.firstElementChild.cloneNode(true);
  const write = (selector, text) => {
    card.querySelector(selector).textContent = text;
  };
  const setState = (state) => {
    card.dataset.state = state;
    write('.state', state);
  };
  const request = `${methodOf(call)} /playground/${call.path} ${call.body ?? ''}`.trim();
  write('h2', call.title);
  write('.request', request);
  document.querySelector('main').append(card);

  async function run(meanwhile = '…') {
    setState('waiting');
    write('.received', meanwhile);
    const plain = await send('plain', call);
    write('.plain', plain);
    const received = await send('playground', call);
    write('.received', received);
    setState(received === plain ? 'unchanged' : 'changed');
    return { title: call.title, request, received, isChanged: received !== plain };
  }
  return { card, run };
}

const cards = CALLS.map(addCard);

async function sendAll() {
  const results = await Promise.all(cards.map(({ run }) => run()));
  const changed = results.filter(({ isChanged }) => isChanged).length;
  document.querySelector('#summary').textContent = changed
    ? `Rules changed ${changed} of this page’s ${results.length} requests.`
    : 'No rule changed a request. Is Sluice switched off?';
  return results;
}

const paused = addCard(PAUSED_CALL);
const button = Object.assign(document.createElement('button'), { type: 'button', textContent: 'Send and pause' });
paused.card.classList.add('wide');
paused.card.append(button);
button.addEventListener('click', async () => {
  button.disabled = true;
  await paused.run('Nothing yet. Click the Sluice icon to edit, answer or abort the held request.');
  button.disabled = false;
});

document.querySelector('#again').addEventListener('click', sendAll);
document.addEventListener('visibilitychange', () => document.hidden || sendAll());
// With no display, `sluice demo` prints these.
window.results = sendAll();
