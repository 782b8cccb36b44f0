// Podium's layout server, joining four ready-made fragments of the page.
import Layout from '@podium/layout';
import express from 'express';

const layout = new Layout({ name: 'bench', pathname: '/' });
const podlets = [0, 1, 2, 3].map((part) =>
  layout.client.register({
    name: `part${part}`,
    uri: `${process.env.API}/manifests/${part}`,
    throwable: true,
    timeout: 10_000,
  }),
);

const app = express().set('etag', false).use(layout.middleware());
app.get('/*', async (_request, response) => {
  const parts = await Promise.all(podlets.map((podlet) => podlet.fetch(response.locals.podium)));
  response.send(parts.map(({ content }) => content).join(''));
});
app.listen(Number(process.env.PORT), '127.0.0.1');
