import { join } from 'node:path';
import type { Config } from '../config/schema.js';
import type { Engine, Template } from '../engine/types.js';
import { asFailure, Failure } from '../failure.js';
import type { Json } from '../formats/json.js';
import { parseMediaType } from '../formats/media-type.js';
import { parseJson } from '../formats/parse-json.js';
import { decodeText } from '../formats/text.js';
import { parseProfile, POD_ACCEPT, type Profile } from '../hypermedia/pod.js';
import { type Descriptor, parseDescriptor } from '../vdp/descriptor.js';
import { LOCAL } from '../vdp/identifier.js';
import type { Fetched } from './fetched.js';
import { PACKAGE_FOLDER } from './local-files.js';

/** A sort of thing that the store holds. */
export interface Kind<T> {
  readonly name: 'template' | 'descriptor' | 'profile';
  readonly accept: string;
  /** Where the `local:` one called `name` may be. */
  folders(name: string): string[];
  readonly extensions: readonly string[];
  /** Throws a Failure. */
  read(fetched: Fetched): T;
  /** What a value keeps alive, if that is not in proportion to its text. */
  heapBytesOf?(value: T): number;
  /** Why a value that could be read is still no replacement for a good one. */
  problemOf?(value: T): Failure | undefined;
}

export interface Kinds {
  readonly template: Kind<Template>;
  readonly descriptor: Kind<Descriptor>;
  readonly profile: Kind<Profile>;
}

const BUILT_IN_TEMPLATES = join(PACKAGE_FOLDER, 'templates');
const DESCRIPTOR_ACCEPT =
  'application/vdp+json; version=0.2, application/vdp+json; version=0.1; q=0.9, application/vdp+json; q=0.8, ' +
  'application/json; q=0.5, */*; q=0.1';

export function textOf({ bytes, headers }: Fetched): string {
  return decodeText(bytes, parseMediaType(headers['content-type']).charset);
}

export function createKinds({ templates, views, limits }: Config, engine: Engine): Kinds {
  function jsonOf(fetched: Fetched, kind: 'descriptor' | 'syntax'): Json {
    try {
      return parseJson(textOf(fetched), limits.nesting);
    } catch (error) {
      throw new Failure(kind, asFailure(error, kind).message, { url: fetched.url });
    }
  }

  return {
    template: {
      name: 'template',
      accept: 'text/x-nunjucks, text/plain;q=0.9, text/html;q=0.9, */*;q=0.1',
      folders: (name) =>
        name.startsWith('viewgate/') ? [templates.dir, BUILT_IN_TEMPLATES] : [templates.dir],
      extensions: ['.njk', '.html'],
      read: (fetched) => engine.compile(textOf(fetched), fetched.url),
      heapBytesOf: (template) => template.heapBytes,
    },
    descriptor: {
      name: 'descriptor',
      accept: DESCRIPTOR_ACCEPT,
      folders: () => [views.dir],
      extensions: ['.json'],
      read(fetched) {
        const { url } = fetched;
        return parseDescriptor(
          jsonOf(fetched, 'descriptor'),
          url,
          url.startsWith(LOCAL) ? LOCAL : url,
          limits.nodes,
        );
      },
      problemOf: (descriptor) => descriptor.views.get('default')?.problem,
    },
    profile: {
      name: 'profile',
      accept: POD_ACCEPT,
      folders: () => [views.dir],
      extensions: ['.json'],
      read(fetched) {
        // `syntax` says that it is something else; `descriptor` that it claims to be POD and is broken.
        const claimsPod = /prs\.(?:pod|profile-object)/i.test(fetched.headers['content-type'] ?? '');
        const profile = parseProfile(jsonOf(fetched, claimsPod ? 'descriptor' : 'syntax'));
        if (!profile) throw new Failure('syntax', 'Not a POD profile', { url: fetched.url });
        return profile;
      },
    },
  };
}
