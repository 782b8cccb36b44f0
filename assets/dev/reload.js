/** Reloads the page once the server's files are no longer the `version` that it was made from. */
export function reloadOnChange(version, method, showConfigProblem) {
  let events;

  function hear({ data }) {
    const state = JSON.parse(data);
    if (state.version === version) return showConfigProblem(state.problem);
    events.close();
    // Reloading the reply to a form would send the form again.
    if (method === 'GET') location.reload();
    else location.replace(location.origin + location.pathname + location.search);
  }

  // A browser has six connections to a host, so only tabs that are in sight hold one.
  function listenIfVisible() {
    events?.close();
    if (document.hidden) return;
    events = new EventSource(new URL('events', import.meta.url));
    events.addEventListener('message', hear);
  }

  document.addEventListener('visibilitychange', listenIfVisible);
  listenIfVisible();
}
