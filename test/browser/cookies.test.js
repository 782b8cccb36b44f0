import { expect, it } from 'vitest';
import { useBrowser } from '../support/browser.js';
import { describeWith } from '../support/needs.js';
import { json, startApi, startViewgate } from '../support/servers.js';

describeWith('chromium', "an upstream's cookies", () => {
  const open = useBrowser();

  /** Each upstream sets what `?set=` says. `cookiesAt` gives what the upstream at a path is sent. */
  async function browse(mounts) {
    const api = await startApi({
      '*': (request, response) => {
        const cookies = new URL(request.url, 'http://api').searchParams.getAll('set');
        json({}, { 'set-cookie': cookies })(request, response);
      },
    });
    const upstreams = Object.entries(mounts).map(([mount, settings], index) => [
      `api${index}`,
      { url: `${api.url}/api${index}`, mount, ...settings },
    ]);
    const site = await startViewgate({ upstreams: Object.fromEntries(upstreams) });
    const page = await open(`${site.url}/_viewgate/health`);
    return {
      page,
      set: (path, cookie) => page.goto(`${site.url}${path}?set=${encodeURIComponent(cookie)}`),
      async cookiesAt(path) {
        await page.goto(`${site.url}${path}?look`);
        return api.requests.findLast(({ url }) => url.endsWith('?look')).headers.cookie;
      },
    };
  }

  it.each([
    ['/', '/other', '/login', 'sid=S; Path=/'],
    ['/', '/other', '/login', 'sid=S'],
    ['/', '/other', '/login', ' sid = "a b" ; HttpOnly; Max-Age=60; Path=/'],
    ['/shop', '/other', '/shop', 'sid=S'],
    ['/shop', '/other', '/shop', 'sid=S; Path=/; Path=nonsense'],
    ['/shop', '/other', '/shop/login', '__Host-sid=S; Secure; Path=/'],
    ['/shop', '/shop/other', '/shop/login', 'sid=S'],
    ['/shop/admin', '/shop', '/shop/admin', 'sid=S'],
  ])('go back to %s and not to %s, when %s sets %s', async (own, other, login, cookie) => {
    const { set, cookiesAt } = await browse({ [own]: {}, [other]: {} });
    await set(login, cookie);
    expect(await cookiesAt(`${own.replace(/\/$/, '')}/me`)).toBe(
      cookie.split(';')[0].replace(' sid = ', 'sid=').trim(),
    );
    expect(await cookiesAt(`${other}/me`)).toBeUndefined();
  });

  it("leave another's of the same name alone, stay readable to scripts, and can be deleted", async () => {
    const { page, set, cookiesAt } = await browse({ '/': {}, '/other': {} });
    await set('/login', 'sid=S; Path=/');
    expect(await page.evaluate(() => document.cookie)).toBe('sid=S');
    for (const value of ['O', 'S']) {
      await set('/other/login', `sid=${value}; Path=/`);
      expect([await cookiesAt('/me'), await cookiesAt('/other/me')]).toEqual(['sid=S', `sid=${value}`]);
    }
    await set('/logout', 'sid=; Path=/; Max-Age=0');
    expect((await page.context().cookies()).map(({ path }) => path)).toEqual(['/other']);
  });

  it("cannot be claimed by another upstream's companion", async () => {
    const { page, set, cookiesAt } = await browse({ '/': {}, '/other': {} });
    await set('/login', 'sid=S; Path=/');
    const { name } = (await page.context().cookies()).find((cookie) => cookie.name !== 'sid');
    await set('/login', `${name}=; Path=/; Max-Age=0`);
    expect(await cookiesAt('/other/me')).toBeUndefined();
  });

  it('are shared under sharedSession, in both directions', async () => {
    const { set, cookiesAt } = await browse({ '/': {}, '/auth': { sharedSession: true } });
    await set('/login', 'a=1; Path=/');
    await set('/auth/login', 'b=2; Path=/');
    expect([await cookiesAt('/me'), await cookiesAt('/auth/me')]).toEqual(['a=1; b=2', 'a=1; b=2']);
  });
});
