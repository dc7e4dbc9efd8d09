import { bare, unbound } from '../natives';

const { prototype } = WebSocket;

export const native = bare({
  send: unbound<void>(prototype, 'send'),
  close: unbound<void>(prototype, 'close'),
  url: unbound<string>(prototype, 'url', 'get'),
  readyState: unbound<number>(prototype, 'readyState', 'get'),
  binaryType: unbound<BinaryType>(prototype, 'binaryType', 'get'),
});
