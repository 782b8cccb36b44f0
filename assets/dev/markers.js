// The server puts a comment before and after each node, and one in each page or fragment.

function* commentsIn(root) {
  const comments = document.createNodeIterator(root, NodeFilter.SHOW_COMMENT);
  for (let comment; (comment = comments.nextNode());) yield comment;
}

/** Calls `found` once with the id of the page, and of each fragment that is swapped in later. */
export function watchPageMarkers(found) {
  const seen = new Set();
  function look(root) {
    for (const { data } of commentsIn(root)) {
      const pageId = /^viewgate:([\da-f]+)/.exec(data)?.[1];
      if (pageId === undefined || seen.has(pageId)) continue;
      seen.add(pageId);
      found(pageId);
    }
  }
  look(document);
  new MutationObserver((changes) => {
    for (const { addedNodes } of changes) addedNodes.forEach(look);
  }).observe(document, { childList: true, subtree: true });
}

/** Where a node is: one range for each place that its slot stands in. */
export function rangesOf({ pageId, id, address }) {
  const ranges = [];
  let start;
  for (const comment of commentsIn(document)) {
    if (comment.data === `viewgate:${pageId}:${id}`) start = comment;
    if (comment.data !== `/viewgate:${pageId}:${id}` || !start) continue;
    const range = new Range();
    range.setStartAfter(start);
    range.setEndBefore(comment);
    ranges.push(range);
  }
  return ranges.length === 0 && address === '' ? [wholePage()] : ranges;
}

function wholePage() {
  const range = new Range();
  range.selectNode(document.body);
  return range;
}
