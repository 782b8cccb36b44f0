export { viewgate as default, type ViewgateOptions } from './server/plugin.js';
export type { Filter } from './engine/types.js';
export type { Mapper } from './vdp/transform.js';
