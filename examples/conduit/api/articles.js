/** @import { User } from './users.js' */
import { refuse } from './refusal.js';

/** @typedef {{ title: string, description: string, body: string, tagList?: string[] }} Draft */
/** @typedef {{ author: User, createdAt: Date, updatedAt: Date }} Authored */
/** @typedef {Authored & { id: number, body: string }} Comment */
/** @typedef {Authored & Required<Draft> & { slug: string, favoritedBy: Set<User>, comments: Comment[] }} Article */

const POPULAR_TAGS = 20;
const SLUG_LENGTH = 80;

/** The articles, with their comments and tags. */
export class Articles {
  /** In the order of publishing and not by date, so a new one leads whatever the clock says. @type {Article[]} */
  newestFirst = [];
  #lastCommentId = 0;

  /** @param {User} author @param {Draft} draft */
  publish(author, { title, description, body, tagList = [] }, at = new Date()) {
    /** @type {Article} */
    const article = {
      slug: this.#freeSlug(title),
      title,
      description,
      body,
      tagList,
      author,
      createdAt: at,
      updatedAt: at,
      favoritedBy: new Set(),
      comments: [],
    };
    this.newestFirst.unshift(article);
    return article;
  }

  /** @param {string} slug */
  at(slug) {
    return this.newestFirst.find((article) => article.slug === slug) ?? refuse(404, 'article', 'not found');
  }

  /** @param {Article} article @param {Partial<Draft>} changes */
  revise(article, changes) {
    if (changes.title && changes.title !== article.title)
      article.slug = this.#freeSlug(changes.title, article);
    // Later than before, even within the same millisecond.
    const updatedAt = new Date(Math.max(Date.now(), article.updatedAt.getTime() + 1));
    Object.assign(article, changes, { updatedAt });
  }

  /** @param {Article} article */
  remove(article) {
    this.newestFirst = this.newestFirst.filter((other) => other !== article);
  }

  /** @param {Article} article @param {User} author @param {string} body */
  comment(article, author, body, at = new Date()) {
    const comment = { id: ++this.#lastCommentId, body, author, createdAt: at, updatedAt: at };
    article.comments.unshift(comment);
    return comment;
  }

  popularTags() {
    /** @type {Map<string, number>} */
    const uses = new Map();
    for (const tag of this.newestFirst.flatMap(({ tagList }) => tagList))
      uses.set(tag, (uses.get(tag) ?? 0) + 1);
    // The sort is stable, so of two that tie the more recently used stays first.
    return [...uses]
      .sort(([, a], [, b]) => b - a)
      .slice(0, POPULAR_TAGS)
      .map(([tag]) => tag);
  }

  /** @param {string} title @param {Article} [renamed] */
  #freeSlug(title, renamed) {
    const unaccented = title
      .normalize('NFKD')
      .replace(/[\p{M}'’]/gu, '')
      .toLowerCase();
    const stem =
      unaccented
        .slice(0, SLUG_LENGTH)
        .match(/[a-z0-9]+/g)
        ?.join('-') ?? 'article';
    const others = this.newestFirst.filter((article) => article !== renamed);
    // /articles/feed is a route of its own.
    const taken = new Set(['feed', ...others.map(({ slug }) => slug)]);
    let slug = stem;
    for (let number = 2; taken.has(slug); number++) slug = `${stem}-${number}`;
    return slug;
  }
}
