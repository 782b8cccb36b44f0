/** @import { Articles, Draft } from './articles.js' */
/** @import { Account, Users } from './users.js' */
import { readFile } from 'node:fs/promises';
import { parse } from 'yaml';

/** @typedef {{ by: string, at: string }} Byline */
/** @typedef {Byline & Draft & { favoritedBy?: string[], comments?: (Byline & { body: string })[] }} SampleArticle */

/** Fills empty stores from seed.yaml. @param {Users} users @param {Articles} articles */
export async function seed(users, articles) {
  /** @type {{ users: (Account & { follows: string[] })[], articles: SampleArticle[] }} */
  const sample = parse(await readFile(new URL('seed.yaml', import.meta.url), 'utf8'));
  /** @param {string} username */
  function named(username) {
    const user = users.named(username);
    if (!user) throw new Error(`seed.yaml has no user "${username}"`);
    return user;
  }

  await Promise.all(sample.users.map((account) => users.register(account)));
  for (const { username, follows } of sample.users) named(username).follows = new Set(follows.map(named));
  for (const { by, at, favoritedBy = [], comments = [], ...draft } of sample.articles.toReversed()) {
    const article = articles.publish(named(by), draft, new Date(at));
    article.favoritedBy = new Set(favoritedBy.map(named));
    for (const { by, at, body } of comments) articles.comment(article, named(by), body, new Date(at));
  }
}
