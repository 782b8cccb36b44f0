import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:https';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { describeWith } from '../../support/needs.js';
import { closeAfterTest, folderWith, json, reply, startApi, startViewgate } from '../../support/servers.js';
import { before, shownBy } from './running.js';

describeWith('openssl', 'TLS', () => {
  let store;
  const file = (name) => join(store.folder, name);
  const identity = () => ({ ca: file('ca.pem'), cert: file('client.pem'), key: file('client.key') });

  beforeAll(() => {
    store = folderWith({ 'text.pem': 'not PEM' });
    const openssl = (line) => execFileSync('openssl', line.split(' '), { cwd: store.folder, stdio: 'pipe' });
    const issue = (name, more = '') =>
      openssl(
        `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=${name} -keyout ${name}.key -out ${name}.pem${more}`,
      );
    const byCa = ' -CA ca.pem -CAkey ca.key -addext basicConstraints=CA:FALSE';
    issue('ca');
    issue('server', `${byCa} -addext subjectAltName=IP:127.0.0.1`);
    issue('misnamed', `${byCa} -addext subjectAltName=DNS:other.example`);
    issue('client', byCa);
    openssl('pkey -in client.key -aes128 -passout pass:word -out locked.key');
    store.write('cut.pem', readFileSync(file('ca.pem'), 'utf8').replace(/\n.{64}\n/, '\n'));
  });
  afterAll(() => store.remove());

  /** It answers only clients with a certificate from the CA. */
  async function startHost(answer, name = 'server') {
    const [ca, cert, key] = ['ca.pem', `${name}.pem`, `${name}.key`].map((each) => readFileSync(file(each)));
    const server = createServer({ ca, cert, key, requestCert: true }, (request, response) =>
      answer(request.socket.getPeerCertificate().subject.CN)(request, response),
    );
    await once(server.listen(0, '127.0.0.1'), 'listening');
    closeAfterTest(() => server.close().closeAllConnections());
    return `https://127.0.0.1:${server.address().port}`;
  }

  const greeting = (name) => json({ greeting: `hello ${name}` });
  const visit = async (url, tls, options) =>
    (await startViewgate({ upstreams: { api: { url, tls } } }, options)).get('/a');

  it('reaches an API with a private CA and a client certificate, and not without either', async () => {
    const url = await startHost(greeting);
    const { ca, cert, key } = identity();
    expect((await visit(url, { ca, cert, key })).text).toContain('hello client');
    for (const tls of [undefined, { ca }, { cert, key }]) expect((await visit(url, tls)).status).toBe(502);
  });

  it('still checks the name in the certificate', async () => {
    expect((await visit(await startHost(greeting, 'misnamed'), identity())).status).toBe(502);
  });

  it("reaches a template host with templates.tls, and never shows it an API's certificate", async () => {
    const host = await startHost((name) => reply(`template for ${name}`));
    const api = await startApi({ '/a': shownBy(`${host}/t`) });
    const site = await startViewgate(before(api, { templates: { allow: [host], tls: identity() } }));
    expect((await site.get('/a')).text).toContain('template for client');

    const upstreams = { api: { url: api.url, tls: identity() } };
    const other = await startViewgate({
      upstreams,
      templates: { allow: [host], tls: { ca: file('ca.pem') } },
    });
    expect((await other.get('/a')).headers['viewgate-degraded']).toBe('1');
  });

  it.each(['utf8', 'utf16le'])('reads files that were saved as %s with a BOM and CRLF', async (encoding) => {
    const saved = (path) =>
      Buffer.from(`\ufeff${readFileSync(path, 'utf8').replaceAll('\n', '\r\n')}`, encoding);
    const files = Object.fromEntries(Object.entries(identity()).map(([name, path]) => [name, saved(path)]));
    const { text } = await visit(
      await startHost(greeting),
      { ca: 'ca', cert: 'cert', key: 'key' },
      { files },
    );
    expect(text).toContain('hello client');
  });

  it.each([
    ['ca', 'text.pem', 'is not a certificate in PEM form'],
    ['ca', 'cut.pem', 'is not a certificate in PEM form'],
    ['cert', 'client.key', 'is not a certificate in PEM form'],
    ['key', 'client.pem', 'is not a private key in PEM form with no passphrase'],
    ['key', 'locked.key', 'is not a private key in PEM form with no passphrase'],
    ['key', 'server.key', 'is not the key of'],
  ])('refuses to start when %s is %s', async (name, wrong, reason) => {
    await expect(visit('https://127.0.0.1', { ...identity(), [name]: file(wrong) })).rejects.toThrow(
      `upstreams.api.tls.${name}: ${file(wrong)} ${reason}`,
    );
  });
});
