import { readFileSync } from 'node:fs';
import { script } from '../support/reach';
import { atPath, mock, onPagesOf, onRequest } from '../support/rules';
import { document, moved, send } from '../support/server';
import { expect, fetchIn, test } from './fixtures';

const CLIENT = 'app';

/** As much of an OpenID Connect provider as one sign-in needs. Gives its authority. */
function provide(site) {
  const authority = `${site.at('id.test')}/tenant`;
  const json = (value) => send(JSON.stringify(value), 'application/json', { 'access-control-allow-origin': '*' });
  const endpoints = ['authorization', 'token', 'end_session'].map((name) => [
    `${name}_endpoint`,
    `${authority}/${name}`,
  ]);
  site.route(
    '/tenant/.well-known/openid-configuration',
    json({ issuer: authority, jwks_uri: `${authority}/keys`, ...Object.fromEntries(endpoints) }),
  );
  site.route('/tenant/authorization', (request, response) => {
    const { redirect_uri, state, nonce } = Object.fromEntries(new URL(request.url, authority).searchParams);
    const claims = { iss: authority, aud: CLIENT, sub: '1', preferred_username: 'tester', nonce };
    const id_token = [{ alg: 'none' }, claims, {}]
      .map((part) => Buffer.from(JSON.stringify(part)).toString('base64url'))
      .join('.');
    site.route(
      '/tenant/token',
      json({ token_type: 'Bearer', scope: 'openid', expires_in: 60, access_token: 'a', id_token }),
    );
    moved(`${redirect_uri}#${new URLSearchParams({ code: 'c', state })}`)(request, response);
  });
  return authority;
}

for (const [kind, when] of [
  ['for the app’s own site', onPagesOf('localhost', atPath('/api'))],
  ['for all sites, which sends the pop-up through the gate', atPath('/api')],
]) {
  test(`MSAL signs in by pop-up, with a mock on ${kind}`, async ({ page, site, secureSite, load }) => {
    site.route('/msal.js', script(readFileSync('node_modules/@azure/msal-browser/lib/msal-browser.min.js')));
    site.route('/app', document('<script src=/msal.js></script>'));
    site.route('/back', document());
    const authority = provide(secureSite);
    await load([onRequest('api', when, mock())]);
    await page.goto(`${site.origin}/app`);
    const auth = {
      clientId: CLIENT,
      authority,
      knownAuthorities: [new URL(authority).host],
      protocolMode: 'OIDC',
      redirectUri: '/back',
    };
    const user = await page.evaluate(async (auth) => {
      const app = await msal.createStandardPublicClientApplication({ auth });
      return (await app.loginPopup({ scopes: ['openid'] })).account.username;
    }, auth);
    expect([user, (await fetchIn(page, '/api')).text]).toEqual(['tester', 'mock']);
  });
}
