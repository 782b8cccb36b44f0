import { element } from './element.js';
import { createHighlight } from './highlight.js';
import { nodesOf } from './requests.js';
import { call, choice, contextMember, details, duration, note, route, section, tree } from './sections.js';

const STORAGE_KEY = 'viewgate-inspector';
// As in inspector.css.
const PANEL_WIDTH = 440;

/** The inspector. It is in a shadow root, so that its styles and the page's leave each other alone. */
export function createPanel(requests) {
  // Kept over a reload, so that one can watch a node while editing its template.
  const state = { isOpen: false, ...JSON.parse(sessionStorage.getItem(STORAGE_KEY)) };
  let chosenReport;
  let configProblem;
  const highlight = createHighlight();
  const content = element('div', { keydown: ({ key }) => key === 'Escape' && setOpen(false) });
  const host = document.createElement('viewgate-inspector');
  const shadow = host.attachShadow({ mode: 'open' });
  const href = new URL('inspector.css', import.meta.url);
  shadow.append(
    element('link', { rel: 'stylesheet', href, load: () => shadow.append(highlight.layer, content) }),
  );
  // Outside the body, which htmx may replace.
  document.documentElement.append(host);

  function change(changes) {
    sessionStorage.setItem(STORAGE_KEY, JSON.stringify(Object.assign(state, changes)));
    draw();
  }

  function setOpen(isOpen) {
    change({ isOpen });
    shadow.querySelector('.toggle').focus();
  }

  function choose(node) {
    highlight.scrollTo(node);
    change({ address: node.address });
  }

  function draw() {
    const scrolled = shadow.querySelector('.body')?.scrollTop;
    const focused = shadow.activeElement?.dataset.address;
    highlight.show(undefined);
    content.replaceChildren(state.isOpen ? panel() : pill(), configProblem ? banner() : '');
    shadow.querySelector('.body')?.scrollTo(0, scrolled);
    if (focused !== undefined) shadow.querySelector(`[data-address="${CSS.escape(focused)}"]`)?.focus();
    const makesRoom = state.isOpen && innerWidth > 2 * PANEL_WIDTH;
    document.documentElement.style.marginRight = makesRoom ? `${PANEL_WIDTH}px` : '';
  }

  function problemCount() {
    const parts = requests.all.flatMap(({ root, context }) => [...context, ...nodesOf(root)]);
    const count = parts.flatMap(({ problems }) => problems).length;
    return count > 0 && element('span.tag.bad', {}, `${count} problem${count === 1 ? '' : 's'}`);
  }

  function pill() {
    return element('button.toggle.pill', { click: () => setOpen(true) }, 'Viewgate', problemCount());
  }

  function banner() {
    const title = element('b', {}, 'The configuration is broken, so the last good one is being served.');
    return element('div.banner', { role: 'alert' }, title, element('pre', {}, configProblem));
  }

  function panel() {
    const report = requests.all.includes(chosenReport) ? chosenReport : requests.all[0];
    const close = element('button.toggle.close', { 'aria-label': 'Close', click: () => setOpen(false) }, '✕');
    return element(
      'aside',
      { 'aria-label': 'Viewgate inspector' },
      element('header', {}, element('b', {}, 'Viewgate'), problemCount(), close),
      element('div.body', {}, report && body(report)),
    );
  }

  function tab(report, shown) {
    const click = () => {
      chosenReport = report;
      draw();
    };
    const label = `${report.isFragment ? 'htmx ' : ''}${report.method} ${report.url}`;
    return element('button.tab', { 'aria-pressed': String(report === shown), title: label, click }, label);
  }

  function body(report) {
    const { root, sources, renderMs } = report;
    const nodes = nodesOf(root);
    const selected =
      nodes.find(({ address }) => address === state.address) ??
      nodes.find(({ problems }) => problems.length > 0) ??
      root;
    const tabs = requests.all.map((each) => tab(each, report));
    const slots = element(
      'ul.tree',
      {},
      tree(root, selected, { choose, point: (node) => highlight.show(node) }),
    );
    return [
      tabs.length > 1 && element('div.tabs', {}, tabs),
      report.route && section('Route', route(report.route)),
      section('API call', report.call ? call(report.call) : note('This page makes none of its own.')),
      report.context.length > 0 && section('Context', report.context.map(contextMember)),
      sources.length > 0 && section('Sources', sources.map(call)),
      root.view && section('View', choice(root.view)),
      section(['Slots', element('span.time', {}, `rendered in ${duration(renderMs)}`)], slots),
      ...details(selected),
    ];
  }

  function showConfigProblem(problem) {
    if (problem === configProblem) return;
    configProblem = problem;
    draw();
  }

  return { draw, showConfigProblem };
}
