import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Mounts } from '../../src/routing/mounts.js';

const ORIGIN = 'http://api.test:81';
const upstreamAt = (mount, basePath) => ({
  origin: ORIGIN,
  mount,
  basePath,
  config: { forwardedUrls: true },
});

it('maps a plain reference as it does once that is parsed', () => {
  const upstreams = [
    upstreamAt('', '/v1'),
    upstreamAt('/twin', '/v1'),
    upstreamAt('/deep', '/v1/a'),
    upstreamAt('/all', ''),
  ];
  const pieces = [
    '/',
    '/',
    '/a',
    '/v1',
    '.',
    '..',
    '%2e',
    '%',
    '?',
    '?a=1',
    '&',
    '#',
    ':',
    '@',
    '1',
    "'",
    '\\',
    ' ',
    'é',
  ];
  const references = fc
    .tuple(
      fc.constantFrom('', '/v1', ORIGIN, `${ORIGIN}/v1`),
      fc.array(fc.constantFrom(...pieces), { maxLength: 5 }),
    )
    .map(([start, rest]) => start + rest.join(''));
  const sites = fc.shuffledSubarray(upstreams, { minLength: 1 });
  const property = fc.property(references, sites, fc.constantFrom('', '/app'), (reference, site, prefix) => {
    const path = `${site[0].basePath}/list`;
    const from = { upstream: site[0], url: ORIGIN + path, path };
    const entrance = { prefix, ingress: '', protocol: 'https', host: 'site.test' };
    const mapped = (url) => new Mounts(site, () => false).toBrowser(url, from, entrance);
    // Only a parser knows that the space means nothing.
    expect(mapped(reference)).toBe(mapped(` ${reference}`));
  });
  fc.assert(property, { seed: 1, numRuns: 5000 });
});
