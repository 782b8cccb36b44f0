// What a site can start with, though it is unlikely to be meant.
import { type Address, isFromRequest } from '../../address/address.js';
import { type KeyPath, suggestion } from '../../config/problems.js';
import { keyOfRoute } from '../../config/route-schema.js';
import { isGlobal } from '../../engine/runtime/globals.js';
import { parametersOf } from '../../formats/path-pattern.js';
import type { Site } from '../../page/site.js';
import { callOf } from '../../routing/routes.js';

export function doubtsAboutRoutes({
  routing,
  config,
  access,
  options,
}: Site): { key: KeyPath; message: string }[] {
  const doubts: { key: KeyPath; message: string }[] = [];
  // Routes often share an address, and not all of them have its parameters.
  const parameters = parametersOf(...routing.routes.map(({ path }) => path));
  const checkNames = (key: KeyPath, address: Address | undefined): void => {
    for (const name of address?.names ?? []) {
      if (isFromRequest(name, parameters) || isGlobal(name)) continue;
      const hint = suggestion(name, ['$request', '$user', ...Object.keys(parameters)]);
      doubts.push({ key, message: `no route has the parameter "${name}", so it is always missing.${hint}` });
    }
  };
  for (const [name, address] of routing.context) checkNames(['context', name], address);
  for (const [index, written] of config.routes.entries()) {
    const route = routing.routes[index];
    const call = callOf(route);
    checkNames(keyOfRoute(written, 'api'), call?.address);
    if (route?.api === false) checkNames(keyOfRoute(written, 'redirect'), route.redirect);
    for (const name of Object.keys(written.context))
      checkNames(keyOfRoute(written, 'context', name), route?.context.get(name));
    const write = route?.methods?.find((method) => method !== 'GET' && method !== 'HEAD');
    if (write && call?.method === 'GET' && !/^\s*get\s/i.test(String(written.api))) {
      const message = `with no method it is a GET, also for a ${write}. Begin it with ${write}, or with GET if that is meant.`;
      doubts.push({ key: keyOfRoute(written, 'api'), message });
    }
  }
  const login = config.routes.find(({ signIn }) => signIn);
  if (login && !Object.values(config.upstreams).some(({ authorization }) => authorization)) {
    const message = `no API gets the token. Give its upstream authorization: 'Bearer {token}'.`;
    doubts.push({ key: keyOfRoute(login, 'signIn'), message });
  }
  const { loginPath = '' } = config.session ?? {};
  const hasLoginPage =
    access.routeFor(loginPath, 'GET', undefined) ?? access.leadsSomewhere(loginPath, 'GET');
  if (login && !hasLoginPage && !config.session?.oidc && !options.mayBeFile(loginPath)) {
    const message = `guests are sent to ${loginPath}, where there is no page. Add a route with api: false and a template.`;
    doubts.push({ key: keyOfRoute(login, 'signIn'), message });
  }
  return doubts;
}
