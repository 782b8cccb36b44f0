export { viewgate as default, type ViewgateOptions } from './server/plugin.js';
export type { Filter } from './engine/types.js';
export type { Mapper } from './vdp/transform.js';
export type { Identified, Identify } from './server/sign-in/sign-in.js';
