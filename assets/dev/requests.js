const FRAGMENTS_KEPT = 8;

export function nodesOf(node) {
  return [node, ...node.children.flatMap(nodesOf)];
}

/** The reports of the page, and of the fragments that htmx has put in it. */
export class Requests {
  page;
  fragments = [];

  get all() {
    return this.page ? [this.page, ...this.fragments] : this.fragments;
  }

  async load(pageId) {
    const response = await fetch(new URL(`pages/${pageId}`, import.meta.url));
    if (!response.ok) return;
    const report = await response.json();
    for (const node of nodesOf(report.root)) node.pageId = pageId;
    if (!report.isFragment) [this.page, this.fragments] = [report, []];
    else if (!this.#graft(report)) {
      const others = this.fragments.filter(
        ({ method, url }) => method !== report.method || url !== report.url,
      );
      this.fragments = [...others, report].slice(-FRAGMENTS_KEPT);
    }
  }

  /** Slots of this very page, loaded late or again, take their places in its tree. */
  #graft({ method, url, root, sources, context }) {
    const { page } = this;
    const isSlots = root.ms === undefined && root.problems.length === 0 && root.children.length > 0;
    if (!page || method !== 'GET' || url !== page.url || !isSlots) return false;
    const places = root.children.map(({ address }) =>
      nodesOf(page.root).find((node) => node.address === address),
    );
    if (places.includes(undefined)) return false;
    for (const [index, place] of places.entries()) {
      const { name, load } = place;
      for (const key of Object.keys(place)) delete place[key];
      Object.assign(place, root.children[index], { name, load });
    }
    page.context = page.context.map(
      (old) => context.find(({ name, state }) => name === old.name && state !== 'not used here') ?? old,
    );
    page.sources = [
      ...page.sources.filter((old) => !sources.some((each) => each.url === old.url)),
      ...sources,
    ];
    return true;
  }
}
