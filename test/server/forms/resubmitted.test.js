import { describe, expect, it } from 'vitest';
import { formIn, submit } from '../../support/forms.js';
import { elements, hyperItem, multipartFields, startMounted, texts } from '../../support/generated.js';
import { json } from '../../support/servers.js';

const JSON_FORM = '<input type=hidden name=_encoding value=json>';
const bodies = (api) => api.to('/v1/save').map(({ body }) => body.toString());

/** Posts `fields` from a page that has a form of these `controls`, or from no page. */
async function refuse(controls, fields, { errors = {}, enctype = '', files } = {}) {
  const { api, site } = await startMounted(
    { '/v1/page': json({}, { 'view-template': 'local:form' }), '/v1/save': json({ errors }, {}, 422) },
    {
      files: {
        'templates/form.njk': `<form method=post action=/app/save ${enctype}>${controls}</form>`,
        ...files,
      },
    },
  );
  const { text } = await site.post('/app/save', fields, controls ? { referer: `${site.url}/app/page` } : {});
  return { api, site, text };
}

describe('a refused form that is sent again unchanged', () => {
  const row = '<input name="rows[][a]"><input type=checkbox name="rows[][done]:boolean">';

  it.each([
    ['an empty list before its values', '', 't:json=[]&t[]=two'],
    ['rows with an unticked box', '', 'r[][on]:boolean=false&r[][a]=1&r[][on]:boolean=false&r[][a]=2'],
    ['names that only look like passwords', '', 'passenger=Mo&compass=N&showPassword:boolean=on'],
    ['a field from a script', '<input name=title>', 'title=Picnic&place=north-gate'],
    ['a hidden field that a script fills in', '<input type=hidden name=lat><input name=a>', 'lat=53.8&a=1'],
    ['an option from a script', '<select name=s><option>a</select>', 's=b'],
    ['more of a list', '<select multiple name="s[]"><option>a</select><input name=z>', 's[]=a&s[]=b&z=1'],
    [
      'a field that a script enables',
      '<input name=a><fieldset disabled><input name=b></fieldset>',
      'a=1&b=2',
    ],
    ['a row from a script', row, 'rows[][a]=1&rows[][a]=2&rows[][done]:boolean=on'],
    ['a row that a script removed', row + row, 'rows[][a]=2'],
    ['a box in only the second row', row + row, 'rows[][a]=1&rows[][a]=2&rows[][done]:boolean=on'],
  ])('is the same with %s', async (_what, controls, fields) => {
    const { api, site, text } = await refuse(controls && JSON_FORM + controls, `_encoding=json&${fields}`);
    expect(text.includes('Error 422')).toBe(controls === '');
    await submit(site, (await submit(site, text)).text);
    expect(bodies(api)).toEqual(Array(3).fill(bodies(api)[0]));
  });

  it('is the same from a template that puts the hidden fields last', async () => {
    const files = {
      'templates/viewgate/refused.njk': `<form method=post action="{{ form.action }}">
        {% for each in form.entries.concat(form.hidden) %}<input name="{{ each.name }}" value="{{ each.value }}">{% endfor %}</form>`,
    };
    const { api, site, text } = await refuse('', '_encoding=json&t:json=[]&t[]=two&u:json=[]', { files });
    await submit(site, text);
    expect(bodies(api)).toEqual(Array(2).fill('{"t":["two"],"u":[]}'));
  });

  it('has no password, one-time token or button that a script or a click added', async () => {
    const fields = 'a=1&go=now&newPassword=hunter2&csrf=used&g-recaptcha-response=used';
    const { text } = await refuse('<input name=a><button name=go value=now>Go</button>', fields);
    expect(formIn(text).fields.map(([name]) => name)).toEqual(['_vg-page', 'a']);
  });

  it.each([
    ['<button name=publish value=1 disabled>Go</button>', 'publish=1'],
    ['<button name=_method value=DELETE disabled>Go</button>', '_method=DELETE'],
    ['<input type=submit name=remove>', 'remove=Submit'],
    ['<input type=image name=remove>', 'remove.x=1&remove.y=2'],
    ['<input type=image>', 'x=1&y=2'],
  ])('does not press %s again', async (button, pressed) => {
    const { text } = await refuse(`<input name=a>${button}`, `a=1&${pressed}`);
    const hidden = elements(text, 'input').filter(({ type }) => type === 'hidden');
    expect(hidden.map(({ name }) => name)).toEqual(['_vg-page']);
  });

  it('lets a box that a script enabled be unticked', async () => {
    const { api, site, text } = await refuse(
      '<input name=a><input type=checkbox name=b disabled>',
      'a=1&b=on',
    );
    await submit(site, text);
    await submit(site, text.replace(' checked=""', ''));
    expect(bodies(api)).toEqual(['a=1&b=on', 'a=1&b=on', 'a=1']);
  });

  it.each(['<input name=a>', ''])(
    'is not written out with a vast number of made-up fields',
    async (controls) => {
      const fields = Array.from({ length: 10_001 }, (_, n) => `k${n}=`).join('&');
      const { text } = await refuse(controls, `a=1&${fields}`, { errors: { a: ['Bad'] } });
      expect([texts(text, 'li'), text.includes('<form')]).toEqual([['A: Bad'], false]);
    },
  );

  it('has no password that htmx included from elsewhere in the page', async () => {
    const { text } = await refuse(
      '<input name=a></form><form><input type=password name=word>',
      'a=1&word=hunter2',
    );
    expect([text.includes('Error 422'), text.includes('hunter2')]).toEqual([false, false]);
  });

  it.each([
    ['a value', 'place=gate', 'place=pier', 'a=1&place=pier'],
    ['a whole list', 't=x&t=y', 't=x&t=y', 'a=1&t=x&t=y'],
    ['one more of a list', 't=x&t=y', 't=z', 'a=1&t=x&t=y&t=z'],
  ])('has it once where a script then adds %s', async (_what, first, second, expected) => {
    const { api, site, text } = await refuse('<input name=a>', `a=1&${first}`);
    await site.post('/app/save', [...formIn(text).fields, ...new URLSearchParams(second)]);
    expect(bodies(api)[1]).toBe(expected);
  });

  it('has it once in multipart too', async () => {
    const { api, site, text } = await refuse('<input name=a>', 'a=1&place=gate', {
      enctype: 'enctype=multipart/form-data',
    });
    await submit(site, text.replace('</form>', '<input name=place value=pier></form>'));
    expect(Object.fromEntries(await multipartFields(api.to('/v1/save')[1]))).toEqual({
      a: '1',
      place: 'pier',
    });
    expect(bodies(api)[1]).not.toContain('gate');
  });
});

describe("the API's message", () => {
  const blamed = (html) => {
    const notes = Object.fromEntries(elements(html, 'small').map(({ id, text }) => [id, text]));
    return elements(html, 'input', 'textarea')
      .filter((each) => each['aria-invalid'])
      .map((each) => [each.name, notes[each['aria-describedby']]]);
  };

  describe.each(['hand-written', 'made anew'])('in a form that is %s', (kind) => {
    it.each([
      ['owner.name', ['name', 'owner[name]'], 'owner[name]'],
      ['owner.name', ['name', 'owner.name'], 'owner.name'],
      ['owner.name', ['name', 'age'], undefined],
      ['name', ['owner[name]', 'age'], undefined],
      ['name', ['user[name]', 'user[age]'], 'user[name]'],
      ['data.attributes.title', ['author[title]', 'title'], 'title'],
      ['lines.1.qty', ['lines[0][qty]:number', 'lines[1][qty]:number'], 'lines[1][qty]:number'],
      ['FirstName', ['first_name'], 'first_name'],
    ])('about %s among %j is at %s', async (field, names, expected) => {
      const controls = kind === 'made anew' ? '' : names.map((name) => `<input name="${name}">`).join('');
      const { text } = await refuse(
        controls,
        names.map((name) => [name, '1']),
        { errors: [{ field, message: 'Bad.' }] },
      );
      expect(blamed(text)).toEqual(expected ? [[expected, 'Bad.']] : []);
      expect(texts(text, 'li')).toEqual([expect.stringMatching(/^[A-Z][a-z\d ]+: Bad\.$/)]);
    });
  });

  it('in a generated form is at its field, or else under its whole path', async () => {
    const parameters = [{ name: 'name' }, { name: 'address', value: { city: '' } }, { name: 'pet.name' }];
    const errors = { owner: { name: ['One.'] }, address: { city: ['Two.'] }, pet: { name: ['Three.'] } };
    const { site } = await startMounted({
      '/v1/page': hyperItem({ actions: [{ label: 'Edit', href: '/v1/save', parameters }] }),
      '/v1/save': json(errors, {}, 400),
    });
    const { text } = await submit(site, (await site.get('/app/page')).text);
    expect([texts(text, 'li'), blamed(text)]).toEqual([
      ['Owner name: One.'],
      [
        ['address:json', 'Address city: Two.'],
        ['pet.name', 'Three.'],
      ],
    ]);
  });
});
