import { join } from 'node:path';
import type { Config } from '../config/schema.js';
import type { Engine, Template } from '../engine/types.js';
import { asFailure, Failure } from '../failure.js';
import type { Json } from '../formats/json.js';
import { parseMediaType } from '../formats/media-type.js';
import { parseJson } from '../formats/parse-json.js';
import { decodeText } from '../formats/text.js';
import { isMisshapenPod, mayBeBrokenPod, parseProfile, POD_ACCEPT, type Profile } from '../hypermedia/pod.js';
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
  /** Whether a failure says only that its URL has another sort of document. */
  isSomethingElse?(failure: Failure): boolean;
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

/** A link to it is ignored, where a profile that is broken hides everything. */
function notPod(url: string): Failure {
  return new Failure('syntax', 'Not a POD profile', { url });
}

export function createKinds({ templates, views, limits }: Config, engine: Engine): Kinds {
  function jsonOf(fetched: Fetched): Json {
    try {
      return parseJson(textOf(fetched), limits.nesting);
    } catch (error) {
      throw new Failure('descriptor', asFailure(error, 'descriptor').message, { url: fetched.url });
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
        return parseDescriptor(jsonOf(fetched), url, url.startsWith(LOCAL) ? LOCAL : url, limits.nodes);
      },
      problemOf: (descriptor) => descriptor.views.get('default')?.problem,
    },
    profile: {
      name: 'profile',
      accept: POD_ACCEPT,
      folders: () => [views.dir],
      extensions: ['.json'],
      read(fetched) {
        const { url, headers } = fetched;
        const type = parseMediaType(headers['content-type']).essence;
        let json: Json;
        try {
          json = jsonOf(fetched);
        } catch (error) {
          throw mayBeBrokenPod(textOf(fetched), type) ? error : notPod(url);
        }
        const profile = parseProfile(json, type);
        if (profile) return profile;
        if (!isMisshapenPod(json, type)) throw notPod(url);
        throw new Failure('descriptor', 'A POD profile must be objects that each list properties', { url });
      },
      isSomethingElse: ({ kind, details }) => kind === 'syntax' || details.status === 406,
    },
  };
}
