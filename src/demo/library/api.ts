import fastify, { type FastifyInstance, type FastifyReply, type FastifyRequest } from 'fastify';
import { BOOKS, coverOf, PROFILE } from './catalogue.js';

type BookRequest = FastifyRequest<{ Params: { id: string } }>;

const PROFILE_LINK = '</profiles/book.pod>; rel="profile"';

/** Plain JSON, and a POD profile that says what to show of it. */
export function createLibraryApi(): FastifyInstance {
  const app = fastify();
  const records = BOOKS.map((book) => ({ ...book, cover: `/books/${book.id}/cover.svg` }));
  const withBook =
    (answer: (book: (typeof records)[number], reply: FastifyReply) => FastifyReply) =>
    ({ params }: BookRequest, reply: FastifyReply): FastifyReply => {
      const book = records.find(({ id }) => String(id) === params.id);
      return book ? answer(book, reply) : reply.code(404).send({ message: 'There is no such book.' });
    };

  app.get('/', (_request, reply) => {
    const books = records.map((book) => ({ ...book, links: [{ rel: 'self', href: `/books/${book.id}` }] }));
    return reply.header('link', PROFILE_LINK).send({ books });
  });
  app.get(
    '/books/:id',
    withBook((book, reply) => reply.header('link', PROFILE_LINK).send({ ...book, catalogue: '/' })),
  );
  app.get(
    '/books/:id/cover.svg',
    withBook((book, reply) => reply.type('image/svg+xml').send(coverOf(book))),
  );
  app.get('/profiles/book.pod', (_request, reply) =>
    reply
      .type('application/prs.profile-object-desc+json')
      .header('cache-control', 'max-age=300')
      .send(PROFILE),
  );
  return app;
}
