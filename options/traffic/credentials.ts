import type { Snapshot } from '../../src/engine/snapshot';
import { bodyWithoutCredentials, isCredentialHeader, urlWithoutCredentials } from '../../src/http/credentials';

export const withoutCredentials = (message: Snapshot): Snapshot => ({
  ...message,
  url: message.url && urlWithoutCredentials(message.url),
  body: message.body && bodyWithoutCredentials(message.body),
  headers: message.headers
    .filter(([name]) => !isCredentialHeader(name))
    .map(([name, value]) => [name, /^(referer|location)$/i.test(name) ? urlWithoutCredentials(value) : value]),
});
