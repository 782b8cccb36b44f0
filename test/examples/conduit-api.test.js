import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { conduitApi } from '../../examples/conduit/api/app.js';
import { closeAfterTest, send } from '../support/servers.js';

const PASSWORD = 'long enough';

async function startConduit() {
  const api = await conduitApi();
  const origin = await api.listen({ host: '127.0.0.1', port: 0 });
  closeAfterTest(() => api.close());
  /** Calls such as `('GET /tags')`, which give the reply's members and its `status`. */
  const withToken = (token) => async (request, data) => {
    const [method, path] = request.split(' ');
    const { status, text } = await send(origin, `/api${path}`, {
      method,
      headers: { 'content-type': 'application/json', ...(token && { authorization: `Token ${token}` }) },
      body: typeof data === 'string' ? data : JSON.stringify(data),
    });
    return { status, ...(text && JSON.parse(text)) };
  };
  const guest = withToken();
  return {
    guest,
    withToken,
    signIn: (email, password) => guest('POST /users/login', { user: { email, password } }),
    join: async (username) => withToken((await guest('POST /users', account(username))).user.token),
    close: () => api.close(),
  };
}

const account = (username, other) => ({
  user: { username, email: `${username}@example.com`, password: PASSWORD, ...other },
});
const publish = async (author, title, tagList) =>
  (await author('POST /articles', { article: { title, description: 'Short', body: 'Long', tagList } }))
    .article;
const refusal = (status, field, message) => ({ status, errors: { [field]: [message] } });

// Each test signs up people of its own.
let guest, withToken, signIn, join, close;
beforeAll(async () => ({ guest, withToken, signIn, join, close } = await startConduit()));
afterAll(() => close());

describe('the sample data', () => {
  it('is whole in a new API, whatever was done in another', async () => {
    await publish(await join('elsewhere'), 'Not a sample');
    const fresh = await startConduit();
    const { articles, articlesCount } = await fresh.guest('GET /articles');
    expect([articles.length, articlesCount]).toEqual([20, 24]);
    const dates = articles.map(({ createdAt }) => createdAt);
    expect(dates).toEqual(dates.toSorted().toReversed());
    expect(articles[0]).not.toHaveProperty('body');
    expect((await fresh.guest('GET /tags')).tags).toHaveLength(11);
  });

  it('gives the demo account something on each of its pages', async () => {
    const demo = withToken((await signIn('demo@example.com', 'conduit-demo')).user.token);
    const { articles } = await demo('GET /articles/feed');
    expect(new Set(articles.map(({ author }) => author.username))).toEqual(new Set(['johndoe', 'maple']));
    expect((await demo('GET /articles?author=demo')).articlesCount).toBe(2);
    expect((await demo('GET /articles?favorited=demo')).articlesCount).toBe(4);
  });
});

describe('an account', () => {
  it('is refused with a message for each field at fault', async () => {
    expect(
      await guest('POST /users', { user: { username: ' ', email: 'nowhere', password: 'brief' } }),
    ).toEqual({
      status: 422,
      errors: {
        username: ["can't be blank"],
        email: ['is invalid'],
        password: ['is too short (at least 8 characters)'],
      },
    });
    expect(await guest('POST /users', account('..'))).toEqual(refusal(422, 'username', 'is invalid'));
    expect(await guest('POST /users', '{')).toMatchObject({ status: 400, errors: {} });
  });

  it('has a name and an address that no other has, in any case', async () => {
    const rivals = await Promise.all(['twin', 'TWIN'].map((name) => guest('POST /users', account(name))));
    expect(rivals.map(({ status }) => status).toSorted()).toEqual([201, 409]);
    const late = await join('late');
    expect(await late('PUT /user', { user: { email: 'Demo@example.com' } })).toEqual(
      refusal(409, 'email', 'has already been taken'),
    );
  });

  it('opens only to its latest password, or to a token of this API', async () => {
    const careful = await join('careful');
    await careful('PUT /user', { user: { password: 'longer still' } });
    expect(await signIn('careful@example.com', PASSWORD)).toEqual(refusal(401, 'credentials', 'invalid'));
    expect((await signIn('careful@example.com', 'longer still')).status).toBe(200);
    expect(await guest('GET /user')).toEqual(refusal(401, 'token', 'is missing'));
    expect(await withToken('a.b.c')('GET /user')).toEqual(refusal(401, 'token', 'is invalid'));
  });

  it('keeps its articles, follows and favourites under a new name', async () => {
    const [writer, reader] = [await join('tadpole'), await join('heron')];
    const { slug } = await publish(writer, 'Growing up');
    await writer(`POST /articles/${slug}/favorite`);
    await writer('POST /profiles/heron/follow');
    await reader('POST /profiles/tadpole/follow');
    await writer('PUT /user', { user: { username: 'frog' } });
    for (const path of ['/articles?author=frog', '/articles?favorited=frog', '/articles/feed']) {
      expect((await reader(`GET ${path}`)).articles).toMatchObject([{ slug, author: { username: 'frog' } }]);
    }
    expect((await writer('GET /profiles/heron')).profile.following).toBe(true);
    expect((await guest('GET /profiles/tadpole')).status).toBe(404);
    expect((await guest('GET /articles?author=tadpole')).articlesCount).toBe(0);
  });
});

describe('an article', () => {
  it('gets a slug that finds it, whatever its title', async () => {
    const author = await join('titler');
    const slugs = [];
    for (const title of ['Crème brûlée, isn’t it?', '日本語', '???', 'Feed', 'Feed', 'x'.repeat(255)]) {
      const { slug } = await publish(author, title);
      expect((await guest(`GET /articles/${slug}`)).article.title).toBe(title);
      slugs.push(slug);
    }
    expect(slugs).toEqual([
      'creme-brulee-isnt-it',
      'article',
      'article-2',
      'feed-2',
      'feed-3',
      'x'.repeat(80),
    ]);
  });

  it('is changed and deleted by its author alone', async () => {
    const [author, other] = [await join('owner'), await join('passer-by')];
    await publish(author, 'Draft', ['one', ' one ', '']);
    const change = { article: { title: 'Final' } };
    expect(await other('PUT /articles/draft', change)).toEqual(refusal(403, 'article', 'forbidden'));
    expect((await other('DELETE /articles/draft')).status).toBe(403);
    expect((await author('PUT /articles/draft', change)).article).toMatchObject({
      slug: 'final',
      tagList: ['one'],
    });
    expect((await author('DELETE /articles/final')).status).toBe(204);
    expect(await guest('GET /articles/final')).toEqual(refusal(404, 'article', 'not found'));
  });

  it('has comments, which only their writers delete', async () => {
    const [host, visitor] = [await join('host'), await join('visitor')];
    const comments = `/articles/${(await publish(host, 'Open house')).slug}/comments`;
    const { comment } = await visitor(`POST ${comments}`, { comment: { body: 'Hello' } });
    expect((await host(`DELETE ${comments}/${comment.id}`)).status).toBe(403);
    expect((await guest(`GET ${comments}`)).comments).toEqual([comment]);
    await visitor(`DELETE ${comments}/${comment.id}`);
    expect((await guest(`GET ${comments}`)).comments).toEqual([]);
  });
});

describe('a list', () => {
  it('is cut by limit and offset, and counted whole', async () => {
    const { articles } = await guest('GET /articles?tag=cooking');
    expect(await guest('GET /articles?tag=cooking&limit=2&offset=1')).toEqual({
      status: 200,
      articles: articles.slice(1, 3),
      articlesCount: 5,
    });
    expect((await guest('GET /articles?offset=1000')).articles).toEqual([]);
  });

  it.each(['limit=0', 'limit=many', 'limit=1.5', 'offset=-1', 'offset=1&offset=2'])(
    'refuses %s',
    async (query) => {
      const { status, errors } = await guest(`GET /articles?${query}`);
      expect([status, ...Object.keys(errors)]).toEqual([422, query.split('=')[0]]);
    },
  );

  it('of tags has the 20 most used, and the latest of those that tie', async () => {
    const fresh = await startConduit();
    const { tags: samples } = await fresh.guest('GET /tags');
    const author = await fresh.join('tagger');
    const ten = (prefix) => Array.from({ length: 10 }, (_, index) => `${prefix}${index}`);
    await publish(author, 'Earlier', ten('old'));
    await publish(author, 'Later', ten('new'));
    expect((await fresh.guest('GET /tags')).tags).toEqual([...samples, ...ten('new')].slice(0, 20));
  });
});
