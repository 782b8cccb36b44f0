// What an OpenAPI 3.0, 3.1 or Swagger 2 document says, in one shape and with every `$ref` followed.
import type { Json } from '../formats/json.js';

export interface Description {
  readonly title?: string;
  readonly summary?: string;
  /** The paths of its servers' URLs, with no last slash. Operations' paths are below one of them. */
  readonly serverPaths: readonly string[];
  /** In the document's order. */
  readonly operations: readonly Operation[];
}

export interface Operation {
  /** Upper case. */
  readonly method: string;
  /** As written, such as `/tasks/{task_id}`. */
  readonly path: string;
  readonly id?: string;
  readonly summary?: string;
  readonly description?: string;
  readonly isDeprecated?: boolean;
  /** Its own and its path's. */
  readonly inputs: readonly Input[];
  /** The ways in which it takes a body; none if it takes none. */
  readonly bodies: readonly Content[];
  readonly needsBody?: boolean;
  /** Its API gives `null` for a member that has no value, and does not take it back. */
  readonly refusesNull?: boolean;
  /** The JSON of its first 2xx reply that has any. */
  readonly reply?: Schema;
  /** The media types of its 2xx replies. */
  readonly replyTypes: readonly string[];
  /** The statuses that it declares, such as `200` and `4XX`. */
  readonly statuses: readonly string[];
}

/** A parameter of an operation. */
export interface Input {
  readonly name: string;
  readonly place: 'path' | 'query' | 'header' | 'cookie';
  readonly isRequired?: boolean;
  readonly description?: string;
  readonly schema: Schema;
  /** What stands between the values of a list. Without one, a list repeats its name. */
  readonly separator?: string;
  /** An object is written as `name[key]=value`. */
  readonly isDeepObject?: boolean;
}

export interface Content {
  /** Without parameters, in lower case. */
  readonly mediaType: string;
  readonly schema: Schema;
  /** The members whose `encoding` has the style `deepObject`. */
  readonly deepNames?: readonly string[];
}

/**
 * A JSON Schema with its `allOf` merged. Alternatives that only add `null` or list constants are folded into
 * `isNullable` and `choices`. Schemas may lead back to themselves. `{}` allows anything.
 */
export interface Schema {
  /** Its name among the document's components. */
  readonly name?: string;
  /** Inferred from other keywords if it is not written. Several types are `variants`. */
  readonly type?: 'string' | 'number' | 'integer' | 'boolean' | 'array' | 'object';
  readonly isNullable?: boolean;
  /** Its own, not that of a component to which it refers. */
  readonly title?: string;
  readonly description?: string;
  /** A file is a string of the format `binary`, however the document says so. */
  readonly format?: string;
  readonly default?: Json;
  /** A short one that is no object or list. */
  readonly example?: Json;
  /** `enum` or `const`, without `null`. */
  readonly choices?: readonly { readonly value: Json; readonly label?: string }[];
  readonly isReadOnly?: boolean;
  readonly isWriteOnly?: boolean;
  readonly minimum?: number;
  readonly maximum?: number;
  readonly excludesMinimum?: boolean;
  readonly excludesMaximum?: boolean;
  readonly multipleOf?: number;
  readonly minLength?: number;
  readonly maxLength?: number;
  readonly pattern?: string;
  readonly items?: Schema;
  readonly minItems?: number;
  readonly maxItems?: number;
  /** In the document's order. */
  readonly properties?: ReadonlyMap<string, Schema>;
  readonly required?: readonly string[];
  /** `additionalProperties`, where it is written and is not `false`. */
  readonly others?: Schema;
  /** It takes no members but its `properties`. */
  readonly isClosed?: boolean;
  /** Two or more of `oneOf` or `anyOf`. What is written beside them holds for each. */
  readonly variants?: readonly Schema[];
  /** The property whose one choice tells the variants apart. */
  readonly discriminator?: string;
}
