// Visitors of the pages that the reply cache keeps: guests and users, in two languages, who also write.
import { setTimeout as sleep } from 'node:timers/promises';
import { Agent } from 'undici';
import { othersIn, REPLY_MS } from './visitors.js';

const SHOPPERS = 8;
const LANGUAGES = ['de', 'fr'];
const VIEWS_PER_WRITE = 12;
// For the other replica to hear of a write.
const NEWS_MS = 1000;

/** `world` is as for `startMembers`. */
export function startShoppers(world) {
  const agent = new Agent({ headersTimeout: REPLY_MS, bodyTimeout: REPLY_MS });
  const tally = { replies: 0, right: 0, excused: 0, wrongUser: 0, wrong: 0, writes: 0, outdated: 0 };
  const examples = [];
  let turn = 0;
  let isOver = false;

  const serving = () => world.replicas.filter(({ isInService }) => isInService);
  const anyReplica = () => serving()[++turn % serving().length];

  /** Gives the text of a reply that is right, and else nothing. */
  async function ask(replica, { user, isRight = () => true, ...request }) {
    const apiWasTroubled = world.isApiTroubled;
    const headers = { 'hx-request': 'true', cookie: user && `session=${user}`, ...request.headers };
    const { status, isDegraded, text } = await agent
      .request({ origin: replica.url, method: 'GET', ...request, headers })
      .then(async (reply) => ({
        status: reply.statusCode,
        isDegraded: reply.headers['viewgate-degraded'] !== undefined,
        text: await reply.body.text(),
      }))
      .catch((error) => ({ text: error.message }));
    const isApiFailure = (status === 502 || isDegraded) && (apiWasTroubled || world.isApiTroubled);
    let verdict = isApiFailure || (!status && replica.wasKilled) ? 'excused' : 'wrong';
    if (status === 200 && !isDegraded && isRight(text)) verdict = 'right';
    if (othersIn(text, user)) verdict = 'wrongUser';
    tally.replies++;
    tally[verdict]++;
    if (verdict.startsWith('wrong') && examples.length < 5)
      examples.push({ during: world.phase, path: request.path, user, status, text: text.slice(0, 200) });
    if (verdict === 'right') return text;
    await sleep(20);
    return undefined;
  }

  /** Most pages are the same few. The others keep the cache full. */
  function browse(user, view) {
    const [language, page] = [LANGUAGES[view % 2], view % 5 === 0 ? turn : view % 3];
    return ask(anyReplica(), {
      path: `/catalogue?page=${page}`,
      user,
      headers: { 'accept-language': language },
      isRight: (text) =>
        text.includes(`<h1>Page ${page} in ${language}</h1>`) &&
        text.includes(`Inbox of ${user ?? 'a guest'}`),
    });
  }

  /** The replica that took a write must show it at once, and the other soon, unless Redis is down. */
  async function restock(path) {
    const [writer, redisWasDown] = [anyReplica(), world.isRedisTroubled];
    const written = await ask(writer, { path, method: 'PUT' });
    if (written === undefined) return;
    tally.writes++;
    const isOutdated = async (replica) => ((await ask(replica, { path })) ?? written) !== written;
    for (const replica of [writer, ...serving().filter((each) => each !== writer)]) {
      const deadline = Date.now() + (replica === writer ? 0 : NEWS_MS);
      let isStill = await isOutdated(replica);
      while (isStill && Date.now() < deadline && replica.isInService)
        isStill = await sleep(20).then(() => isOutdated(replica));
      const isExcused = replica !== writer && (redisWasDown || world.isRedisTroubled || !replica.isInService);
      if (isStill && !isExcused && ++tally.outdated <= 5)
        examples.push({ during: world.phase, outdated: path });
    }
  }

  const running = Array.from({ length: SHOPPERS }, async (_, index) => {
    const user = index % 2 ? `user-${2000 + index}-x` : undefined;
    for (let view = 1; !isOver; view++)
      await (view % VIEWS_PER_WRITE === 0 ? restock(`/stock/${index}`) : browse(user, view));
  });
  return {
    async stop() {
      isOver = true;
      await Promise.all(running);
      await agent.close();
      return { ...tally, examples };
    },
  };
}
