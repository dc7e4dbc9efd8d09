// The address after "#" says what is shown: #/rules/<id>/<view>?rule=<id>, #/traffic?tab=<id>, #/paused and so on.
import { signal } from '@preact/signals';

function read() {
  const [path = '', query] = location.hash.replace(/^#\/?/, '').split('?');
  const [page, id, view] = path.split('/');
  return {
    page: page || 'rules',
    id: id ? decodeURIComponent(id) : undefined,
    view,
    query: new URLSearchParams(query),
  };
}

export const route = signal(read());

addEventListener('hashchange', () => {
  route.value = read();
});

export function go(address: string): void {
  if (location.hash === address) route.value = read();
  else location.hash = address;
}

export function addressOf(id: string, view = 'rules', query?: Record<string, string>): string {
  return `#/rules/${encodeURIComponent(id)}/${view}${query ? `?${new URLSearchParams(query)}` : ''}`;
}
