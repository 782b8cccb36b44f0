// The configuration's `routes`. Groups end here: the rest of Viewgate sees one flat list.
import { METHODS } from 'node:http';
import { z } from 'zod';
import { isObject } from '../formats/json.js';
import { withoutLastSlash } from '../formats/url.js';
import { flag, fromWord, someText } from './fields.js';
import type { KeyPath } from './problems.js';
import { signInKey } from './session-schema.js';

export const contextKey = z.preprocess(
  (value) => value ?? {},
  z.record(z.string().regex(/^[A-Za-z][\w-]*$/, 'must be a name of letters, digits, _ and -'), z.string()),
);

const writtenRoute = z
  .strictObject({
    path: z
      .string()
      .regex(/^\/[^?#*]*(?:(?<=\/)\*)?$/, 'must be a path such as /orders/:id or /users/*')
      .describe("The path as the browser asks for it. In a group it follows the group's"),
    view: someText.describe('A descriptor under views.dir, or its URL'),
    template: someText.describe('Short for a view of this one template'),
    fragment: someText.describe('The template that htmx gets for a part of a page, and then no redirect'),
    profile: someText.describe('A POD profile under views.dir, or its URL'),
    methods: z
      .array(
        z
          .string()
          .toUpperCase()
          .refine((method) => METHODS.includes(method), 'is not an HTTP method'),
      )
      .min(1)
      .describe('The methods that it is for; GET implies HEAD'),
    api: z
      .preprocess(
        fromWord,
        z.union(
          [z.boolean(), someText],
          'must be true, false or an address in quotes, such as "PUT /api/orders/{id}"',
        ),
      )
      .describe(
        "The page's own call, as [METHOD ]ADDRESS. `true`, the default, is the browser's request, and `false` none",
      ),
    body: z.unknown().describe('A transform from the posted form to the JSON that the API gets'),
    redirect: someText.describe('An address on this site to go to after a 2xx'),
    context: contextKey.describe('Addresses by name, whose data this page has in $context'),
    signedIn: flag.describe("Only for visitors who are signed in. It overrules the upstream's"),
    signIn: signInKey.describe('Where a 2xx reply has the token and the user'),
    signOut: flag.describe('Ends the session'),
  })
  .partial();

const routeOrGroup = writtenRoute.extend({
  routes: z
    .array(writtenRoute)
    .min(1, 'needs at least one route')
    .optional()
    .describe('Makes this a group: each of these has its keys, unless it gives its own'),
});

// For editors. `hasPath` says the same to the server.
const PATH_OR_ROUTES = { anyOf: [{ required: ['path'] }, { required: ['routes'] }] };

type Keys = z.output<typeof writtenRoute>;

/** A route, or with `routes` a group of them. */
export type WrittenRoute = z.output<typeof routeOrGroup>;

/** A route, with its group's keys and the defaults. */
export interface RouteConfig extends Keys {
  path: string;
  api: boolean | string;
  context: Record<string, string>;
  signOut: boolean;
  /** Where it is written. */
  readonly at: KeyPath;
  /** The keys that it has from its group, such as `api` and `context.tags`. */
  readonly inherited: readonly string[];
}

export const routesKey = z
  .preprocess(
    (value) => value ?? [],
    z
      .array(
        routeOrGroup
          // Like any other missing key, it is reported even if another has the wrong type.
          .refine(hasPath, { path: ['path'], message: 'is required', when: ({ value }) => isObject(value) })
          .superRefine(reportFaults)
          .meta(PATH_OR_ROUTES),
      )
      .transform((entries) => entries.flatMap((entry, index) => routesOf(entry, ['routes', index]))),
  )
  .prefault([]);

/** Where a route's key is written, for a message about it. */
export function keyOfRoute({ at, inherited }: RouteConfig, ...key: KeyPath): KeyPath {
  const name = key.slice(0, key[0] === 'context' ? 2 : 1).join('.');
  return [...(inherited.includes(name) ? at.slice(0, -2) : at), ...key];
}

function routesOf({ routes, ...keys }: WrittenRoute, at: KeyPath): RouteConfig[] {
  return routes?.map((own, index) => joined(keys, own, [...at, 'routes', index])) ?? [joined({}, keys, at)];
}

function joined(group: Keys, written: Keys, at: KeyPath): RouteConfig {
  const own = given(written);
  const hasOwnView = (own.view ?? own.template) !== undefined;
  const shared = given(hasOwnView ? { ...group, view: undefined, template: undefined } : group);
  const ownNames = new Set(namesOf(own));
  return {
    api: true,
    signOut: false,
    ...shared,
    ...own,
    path: pathIn(shared.path, own.path).normalize(),
    context: { ...shared.context, ...own.context },
    at,
    inherited: namesOf(shared).filter((name) => !ownNames.has(name)),
  };
}

function pathIn(group: string | undefined, own: string | undefined): string {
  if (group === undefined) return own ?? '';
  return own === undefined || own === '/' ? group : withoutLastSlash(group) + own;
}

/** A variable that is not set leaves its key `undefined`, which must not hide the group's. */
function given(keys: Keys): Keys {
  return Object.fromEntries(Object.entries(keys).filter(([, value]) => value !== undefined));
}

function namesOf({ context = {}, ...keys }: Keys): string[] {
  return [...Object.keys(keys), ...Object.keys(context).map((name) => `context.${name}`)];
}

function hasPath({ path, routes }: WrittenRoute): boolean {
  return path !== undefined || routes !== undefined;
}

function reportFaults(entry: WrittenRoute, issues: z.RefinementCtx): void {
  if (!hasPath(entry)) return;
  for (const route of routesOf(entry, [])) {
    const { path, api, view, template, redirect, signOut } = route;
    const report = (key: string, message: string): void =>
      issues.addIssue({ code: 'custom', path: [...keyOfRoute(route, key)], message });
    if (entry.routes && path === '') report('path', 'is required');
    if (entry.path?.endsWith('*') && path !== entry.path.normalize())
      report('path', "cannot follow the * of its group's path");
    if (!api && !signOut && (view ?? template ?? redirect) === undefined)
      report('view', 'is needed when api is false, unless there is a template or a redirect');
    if (view !== undefined && template !== undefined)
      report('template', 'is short for a view, so give only one of the two');
  }
}
