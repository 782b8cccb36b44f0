import fc from 'fast-check';
import { expect, it } from 'vitest';
import { anyEdit, expectGiven, serveEdit } from '../../support/edits.js';
import { submit } from '../../support/forms.js';
import { startMounted } from '../../support/generated.js';

it('an untouched form sends back what was given, also after a refusal', { timeout: 120_000 }, async () => {
  const { api, site } = await startMounted({});
  const holds = async (edit) => {
    serveEdit(api, edit);
    const refused = await submit(site, (await site.get('/app/page')).text);
    expect(refused.text).toContain('<details class="vg-action" open>');
    // Without its page, the form is made from the posted fields.
    delete api.routes['/v1/page'];
    const plain = await submit(site, refused.text);
    if (plain.text.includes('<form')) await submit(site, plain.text);
    await expectGiven(api, edit, plain.text.includes('<form') ? 3 : 2);
  };
  await fc.assert(fc.asyncProperty(anyEdit(8), holds), { seed: 12, numRuns: 150 });
});
