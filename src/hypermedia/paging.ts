import type { Json } from '../formats/json.js';

export { isPagingParameter, sizeParameter } from './lists/names.js';

/** A query parameter that an API's description declares. */
export interface DeclaredParameter {
  name: string;
  default?: Json;
  minimum?: number;
  maximum?: number;
}
