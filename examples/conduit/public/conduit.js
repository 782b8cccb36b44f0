// Everything works without this file. It looks after the notice, stops double sending and makes pills of tags.
const notice = document.querySelector('#notice');
for (const type of ['click', 'submit']) addEventListener(type, () => notice.replaceChildren(), true);
document.addEventListener('htmx:error', () => {
  notice.replaceChildren(element('p', { className: 'problem' }, 'The site cannot be reached just now.'));
});

// A double click counts once, and so does a form that is sent again while the next page is on its way.
document.addEventListener('click', (event) => {
  if (event.detail > 1 && event.target.closest('button')) event.preventDefault();
});
document.addEventListener('submit', (event) => {
  if (event.defaultPrevented) return; // htmx has taken it.
  if (event.target.classList.contains('sent')) event.preventDefault();
  event.target.classList.add('sent');
  setTimeout(() => event.target.classList.remove('sent'), 5000);
});
// Signing out empties the browser's cache of every page but this one, which Back would show as it was.
addEventListener('pageshow', () => document.querySelector('.sign-out.sent') && location.reload());

const input = document.querySelector('input[name="tags:list"]');
if (input) showAsPills(input);

function showAsPills(input) {
  const tags = new Set();
  const list = element('div', { className: 'tag-list' });
  const draw = () => list.replaceChildren(...[...tags].map(pill));
  const take = () => {
    for (const tag of input.value.split(',')) if (tag.trim()) tags.add(tag.trim());
    input.value = '';
    draw();
  };
  const pill = (tag) => {
    const button = element('button', { type: 'button', className: 'icon', ariaLabel: `Remove ${tag}` });
    button.append(element('i', { className: 'cross' }));
    button.addEventListener('click', () => {
      tags.delete(tag);
      draw();
      input.focus();
    });
    return element('span', { className: 'tag-default tag-pill' }, tag, button);
  };
  input.addEventListener('keydown', (event) => {
    if (event.isComposing || (event.key !== 'Enter' && event.key !== ',')) return;
    event.preventDefault();
    take();
  });
  const all = () => [...tags, input.value].join(',');
  input.form.addEventListener('formdata', ({ formData }) => formData.set(input.name, all()));
  addEventListener('pagehide', () => (input.value = all())); // Back restores the field, but not the pills.
  addEventListener('pageshow', take);
  input.parentElement.after(list);
  take();
}

function element(name, properties, ...children) {
  const made = Object.assign(document.createElement(name), properties);
  made.append(...children);
  return made;
}
