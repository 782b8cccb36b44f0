// htmx 2 shows no reply with an error status, so a refused form would come back unseen.
document.addEventListener('htmx:beforeSwap', ({ detail }) => {
  const isWrite = detail.requestConfig.verb !== 'get';
  if (isWrite && detail.xhr.status >= 400 && /<form[\s>]/i.test(detail.serverResponse))
    detail.shouldSwap = true;
});

// A slot that loads itself would inherit an hx-confirm. No attribute can stop that and leave it to the slot's content.
document.addEventListener('htmx:confirm', (event) => {
  if (!event.detail.question || !event.detail.elt.matches('.vg-live')) return;
  event.preventDefault();
  event.detail.issueRequest(true);
});
