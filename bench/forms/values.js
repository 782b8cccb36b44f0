// What someone would type: into an input, by its attributes alone; into a JSON field, by the API's documentation.
import fc from 'fast-check';

const BY_TYPE = {
  email: 'a@b.example',
  url: 'https://b.example/',
  date: '2026-03-01',
  time: '09:30',
  'datetime-local': '2026-03-01T09:30',
};
const BY_FORMAT = {
  ...BY_TYPE,
  uri: BY_TYPE.url,
  'date-time': '2026-03-01T09:30:00Z',
  uuid: '123e4567-e89b-42d3-a456-426614174000',
};
const matches = new Map();

export function typedInto({ type, min, max, step, minlength, maxlength, pattern, placeholder }) {
  if (type === 'number') {
    const [low, high] = [Number(min ?? -Infinity), Number(max ?? Infinity)];
    if (step === 'any' && low > -Infinity) return String(high < Infinity ? (low + high) / 2 : low + 1);
    return step === 'any' && high < Infinity ? String(high - 1) : (min ?? max ?? (Number(step) ? step : '1'));
  }
  const whole = pattern && new RegExp(`^(?:${pattern})$`, 'v');
  return textFor(
    [BY_TYPE[type], placeholder, BY_FORMAT.uuid.slice(0, pattern?.includes('{12}') ? 36 : 0)],
    whole,
    /^\.\*\(\?:(.*)\)\.\*$/s.exec(pattern)?.[1] ?? pattern,
    minlength,
    maxlength,
  );
}

function textFor(hints, test, source, least = 1, most = Infinity) {
  const fits = (text) => text && text.length >= least && text.length <= most && (!test || test.test(text));
  const plain = ['a', 'A', '1'].map((letter) => letter.repeat(Math.min(Math.max(least, 1), 5000)));
  return [...hints, ...plain].find(fits) ?? matching(source).find(fits) ?? plain[0];
}

function matching(source = '') {
  if (!matches.has(source)) {
    try {
      const plain = source.replace(/\\x([\da-f]{2})/g, (code, hex) => (hex === '5e' ? '\\^' : code));
      matches.set(
        source,
        fc
          .sample(fc.stringMatching(new RegExp(plain)), { seed: 1, numRuns: 60 })
          .filter((text) => !/[\r\n]/.test(text)),
      );
    } catch {
      matches.set(source, []);
    }
  }
  return matches.get(source);
}

/** The least value that a schema asks for. */
export function valueFor(schema = {}, depth = 0) {
  const { variants, choices, type, format, minimum, maximum, minLength, maxLength, pattern, example } =
    schema;
  if (depth > 12) return null;
  if (variants) {
    const [shared, own] = [{ ...schema, variants: undefined }, variants[0]].map((each) =>
      valueFor(each, depth + 1),
    );
    return own?.constructor === Object && shared?.constructor === Object ? { ...shared, ...own } : own;
  }
  if (choices?.length) return choices[0].value;
  if (type === 'boolean') return true;
  if (type === 'number' || type === 'integer')
    return minimum === undefined
      ? Math.min(1, maximum ?? 1)
      : minimum + Number(schema.excludesMinimum === true);
  if (type === 'array')
    return Array.from({ length: Math.min(schema.minItems || 1, 20) }, () =>
      valueFor(schema.items, depth + 1),
    );
  if (type === 'string')
    return textFor(
      [BY_FORMAT[format], String(example ?? '')],
      pattern && new RegExp(pattern),
      pattern,
      minLength,
      maxLength,
    );
  const wanted = (schema.required ?? []).filter((key) => !schema.properties?.get(key)?.isReadOnly);
  return Object.fromEntries(
    wanted.map((key) => [key, valueFor(schema.properties?.get(key) ?? schema.others, depth + 1)]),
  );
}
