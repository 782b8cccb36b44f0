const SPECIAL = /["&'<>\\]/;
// Below this length a loop finds the first special character sooner than a regular expression starts.
const SHORT = 24;

function entityFor(code: number): string | undefined {
  switch (code) {
    case 34:
      return '&quot;';
    case 38:
      return '&amp;';
    case 39:
      return '&#39;';
    case 60:
      return '&lt;';
    case 62:
      return '&gt;';
    case 92:
      return '&#92;';
    default:
      return undefined;
  }
}

/** The same characters and entities as Nunjucks. */
export function escapeHtml(text: string): string {
  const first = text.length < SHORT ? 0 : text.search(SPECIAL);
  if (first < 0) return text;
  let html = '';
  let copied = 0;
  for (let index = first; index < text.length; index++) {
    const code = text.charCodeAt(index);
    const entity = code > 92 ? undefined : entityFor(code);
    if (entity === undefined) continue;
    html += text.slice(copied, index) + entity;
    copied = index + 1;
  }
  return copied === 0 ? text : html + text.slice(copied);
}

export function numericEntity(character: string): string {
  return `&#${character.charCodeAt(0)};`;
}
