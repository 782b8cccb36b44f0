const ENTITIES: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  "'": '&#39;',
};
const NAMED: Readonly<Record<string, string>> = {
  amp: '&',
  lt: '<',
  gt: '>',
  quot: '"',
  apos: "'",
  nbsp: ' ',
};
const MAX_HEADING_LENGTH = 2000;

export function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, (char) => ENTITIES[char] ?? char);
}

/** Whether it begins with a doctype or `<html>`, after any comments. */
export function isWholeDocument(html: string): boolean {
  let rest = html.trimStart();
  while (rest.startsWith('<!--') || rest.startsWith('<?xml')) {
    const closer = rest.startsWith('<!--') ? '-->' : '?>';
    const end = rest.indexOf(closer);
    if (end === -1) return false;
    rest = rest.slice(end + closer.length).trimStart();
  }
  return /^<(?:!doctype|html)[\s>]/i.test(rest);
}

/** The text of the first `<h1>`. */
export function headingOf(html: string): string | undefined {
  const start = html.search(/<h1[\s>]/i);
  if (start === -1) return undefined;
  const heading = /^.*?(?=<\/h1>)/is.exec(html.slice(start, start + MAX_HEADING_LENGTH))?.[0];
  const text = heading
    ?.replace(/<[^<>]*>/g, '')
    .replace(/&(?:#(\d{1,5})|(amp|lt|gt|quot|apos|nbsp));/g, (_entity, code?: string, name?: string) =>
      code === undefined ? (NAMED[name ?? ''] ?? '') : String.fromCodePoint(Number(code)),
    );
  return text?.replace(/\s+/g, ' ').trim() || undefined;
}
