// Node keeps a module for good by its URL. These hooks hand the query that makes a URL new on to what it imports.
import type { InitializeHook, ResolveHook } from 'node:module';
import type { MessagePort } from 'node:worker_threads';

let imports: MessagePort;

export const initialize: InitializeHook<MessagePort> = (port) => {
  imports = port;
};

export const resolve: ResolveHook = async (specifier, context, next) => {
  const [query] = /\?viewgate=\d+$/.exec(context.parentURL ?? '') ?? [];
  // Packages are not the site's own, and may count on being loaded once.
  if (query === undefined || !/^\.\.?\/[^?#]*$/.test(specifier)) return next(specifier, context);
  // Told before it is looked for, so that a file that is yet to be written is watched too.
  imports.postMessage(new URL(specifier, context.parentURL).href);
  const resolved = await next(specifier, context);
  return { ...resolved, url: resolved.url + query };
};
