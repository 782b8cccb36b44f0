/** @import { FastifyInstance, FastifyRequest } from 'fastify' */
/** @import { Article, Articles } from './articles.js' */
/** @import { User, Users } from './users.js' */
import { articleChanges, filters, newArticle, newComment, paging, read } from './inputs.js';
import { refuse } from './refusal.js';
import { articleJson, commentJson, previewJson } from './replies.js';

/** @param {FastifyInstance} api @param {Users} users @param {Articles} articles */
export function addArticleRoutes(api, users, articles) {
  /** @param {FastifyRequest} request */
  const articleAt = ({ params }) => articles.at(/** @type {{ slug: string }} */ (params).slug);

  /** @param {FastifyRequest} request @param {User} user */
  function ownArticleAt(request, user) {
    const article = articleAt(request);
    return article.author === user ? article : refuse(403, 'article', 'forbidden');
  }

  /** @param {FastifyRequest} request @param {User | undefined} viewer @param {(article: Article) => boolean} isWanted */
  function pageOf({ query }, viewer, isWanted) {
    const { limit, offset } = read(paging, query);
    const wanted = articles.newestFirst.filter(isWanted);
    const page = wanted.slice(offset, offset + limit);
    return { articles: page.map((article) => previewJson(article, viewer)), articlesCount: wanted.length };
  }

  api.get('/api/tags', async () => ({ tags: articles.popularTags() }));

  api.get('/api/articles', async (request) => {
    const viewer = await users.viewerOf(request);
    const { tag, author, favorited } = read(filters, request.query);
    const [writer, admirer] = [author, favorited].map((name) => (name ? users.named(name) : undefined));
    return pageOf(
      request,
      viewer,
      (article) =>
        (!tag || article.tagList.includes(tag)) &&
        (!author || article.author === writer) &&
        (!favorited || (admirer !== undefined && article.favoritedBy.has(admirer))),
    );
  });

  api.get('/api/articles/feed', async (request) => {
    const viewer = await users.signedIn(request);
    return pageOf(request, viewer, ({ author }) => viewer.follows.has(author));
  });

  api.post('/api/articles', async (request, reply) => {
    const author = await users.signedIn(request);
    const article = articles.publish(author, read(newArticle, request.body).article);
    return reply.code(201).send({ article: articleJson(article, author) });
  });

  api.get('/api/articles/:slug', async (request) => {
    const viewer = await users.viewerOf(request);
    return { article: articleJson(articleAt(request), viewer) };
  });

  api.put('/api/articles/:slug', async (request) => {
    const author = await users.signedIn(request);
    const article = ownArticleAt(request, author);
    articles.revise(article, read(articleChanges, request.body).article);
    return { article: articleJson(article, author) };
  });

  api.delete('/api/articles/:slug', async (request, reply) => {
    articles.remove(ownArticleAt(request, await users.signedIn(request)));
    return reply.code(204).send();
  });

  api.route({
    method: ['POST', 'DELETE'],
    url: '/api/articles/:slug/favorite',
    async handler(request) {
      const viewer = await users.signedIn(request);
      const article = articleAt(request);
      if (request.method === 'POST') article.favoritedBy.add(viewer);
      else article.favoritedBy.delete(viewer);
      return { article: articleJson(article, viewer) };
    },
  });

  api.get('/api/articles/:slug/comments', async (request) => {
    const viewer = await users.viewerOf(request);
    return { comments: articleAt(request).comments.map((comment) => commentJson(comment, viewer)) };
  });

  api.post('/api/articles/:slug/comments', async (request, reply) => {
    const author = await users.signedIn(request);
    const comment = articles.comment(articleAt(request), author, read(newComment, request.body).comment.body);
    return reply.code(201).send({ comment: commentJson(comment, author) });
  });

  api.delete('/api/articles/:slug/comments/:id', async (request, reply) => {
    const user = await users.signedIn(request);
    const { id } = /** @type {{ id: string }} */ (request.params);
    const { comments } = articleAt(request);
    const comment = comments.find((each) => String(each.id) === id) ?? refuse(404, 'comment', 'not found');
    if (comment.author !== user) refuse(403, 'comment', 'forbidden');
    comments.splice(comments.indexOf(comment), 1);
    return reply.code(204).send();
  });
}
