export type { Blocks } from '../../../optimizers/online/blocks.js';
export { fitStream, type StreamOptions } from './fit-stream.js';
