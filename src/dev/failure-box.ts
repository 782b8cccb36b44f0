import { escapeHtml } from '../formats/html.js';
import type { Diagnosis } from './diagnosis.js';

/** What stands in a page in place of a part that failed. It is no template, since templates are what fails. */
export function failureBox(address: string, { cause, message, url, file, line, excerpt }: Diagnosis): string {
  const part = (name: string, text: string | undefined): string =>
    text === undefined ? '' : `<span class="vg-dev-${name}">${escapeHtml(text)}</span>`;
  const lines = excerpt.map(
    (each) =>
      `<span class="vg-dev-line${each.line === line ? ' vg-dev-blamed' : ''}" data-line="${each.line}">${escapeHtml(each.text)}</span>`,
  );
  // Spans throughout, so that it does not end a paragraph that the slot is in.
  return [
    `<span class="vg-dev-failure" role="alert" data-viewgate-error="${cause}">`,
    part('title', `${address === '' ? 'The page' : `The slot ${address}`} failed: ${cause}`),
    part('message', message),
    part('place', url),
    part('place', file && `${file}:${line}`),
    lines.length > 0 ? `<span class="vg-dev-source">${lines.join('\n')}</span>` : '',
    '</span>',
  ].join('\n');
}
