// The entry of the tools that `viewgate --dev` adds to a page.
import { watchPageMarkers } from './markers.js';
import { createPanel } from './panel.js';
import { reloadOnChange } from './reload.js';
import { Requests } from './requests.js';

const { version, method } = document.querySelector('script[data-version][src$="/dev/main.js"]').dataset;
const requests = new Requests();
const panel = createPanel(requests);

reloadOnChange(version, method, panel.showConfigProblem);

// One after the other, so that a fragment never overtakes its page.
let queue = Promise.resolve();
watchPageMarkers((pageId) => {
  queue = queue.then(() => requests.load(pageId)).then(panel.draw, console.error);
});
