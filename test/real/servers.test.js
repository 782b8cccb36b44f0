import { describe, expect, it } from 'vitest';
import { texts } from '../support/generated.js';
import { describeWith } from '../support/needs.js';
import { DRF, FASTAPI, startDrf, startFastApi, startJsonServer } from '../support/real-servers.js';
import { startViewgate } from '../support/servers.js';

/** The text of each cell on a page of Viewgate in front of `api`. */
async function cellsAt(api, path) {
  const { status, text } = await (await startViewgate(api)).get(path);
  expect(status).toBe(200);
  return texts(text, 'td', 'th');
}

describeWith(FASTAPI, 'FastAPI', () => {
  it('has its list shown as a table', async () => {
    expect(await cellsAt(await startFastApi(), '/tasks/')).toContain('Measure the shelves');
  });
});

describeWith(DRF, 'Django REST framework', () => {
  it('has its list shown as a table', async () => {
    expect(await cellsAt(await startDrf(), '/api/books/')).toContain('The Salt Orchard');
  });
});

describe('json-server', () => {
  it('has its list shown as a table', async () => {
    expect(await cellsAt(await startJsonServer(), '/posts')).toContain('Sowing beans');
  });
});
