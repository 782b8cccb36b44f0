const ENTITIES = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', "'": '&#39;' };
const SPECIAL = /[&<>"']/;
const text = (value) => (SPECIAL.test(value) ? value.replace(/[&<>"']/g, (char) => ENTITIES[char]) : value);

/** The page that the templates give, as plain string concatenation. */
export function render({ depot, menu, totals, parcels, load }) {
  let html = `<!doctype html>\n<html lang="en">\n<head><meta charset="utf-8"><title>${text(depot)}: status</title></head>\n<body>\n<header><nav>`;
  for (const entry of menu) {
    html += `<a href="${text(entry.path)}"${entry.active ? ' aria-current="page"' : ''}>${text(entry.text)}</a>`;
  }
  html += `</nav></header>\n<main><h1>${text(depot)}</h1>\n<dl>`;
  for (const name in totals)
    html += `<dt>${text(name[0].toUpperCase() + name.slice(1))}</dt><dd>${totals[name]}</dd>`;
  html +=
    '</dl>\n<table>\n<tr><th>No.</th><th>Courier</th><th>State</th><th>Contents</th><th>Kilos</th><th>Due</th></tr>';
  let number = 0;
  for (const { courier, state, contents = 'unknown', kilos, due } of parcels) {
    html += `\n<tr class="${++number % 2 ? 'plain' : 'shaded'}"><th>${number}</th><td><a href="/couriers/${courier.id}">${text(courier.name)}</a></td><td>${text(state.toUpperCase())}</td><td>${text(contents)}</td><td>${kilos > 0 ? Math.round(kilos * 10) / 10 : ''}</td><td>${text(due)}</td></tr>`;
  }
  html += '\n</table>\n<svg viewBox="0 0 40 70" role="img">';
  load.parcels.forEach(
    (count, index) => (html += `<rect y="${index * 10}" x="${40 - count}" width="${count}" height="8"/>`),
  );
  return `${html}</svg><p>Hours: ${text(load.hours.join(' '))}</p></main>\n</body>\n</html>`;
}
