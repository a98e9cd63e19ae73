export type { LabelList } from './common/contents.js';
export type { ReadOptions } from './common/options.js';
export type { RowRange } from './common/row-range.js';
export type { MatrixSource } from './common/source.js';
export { readBlocks, readLabels, readMatrices, readMatrix } from './read.js';
export { encodeMatrix, type NamedMatrices, type WriteOptions, writeMatrix } from './write.js';
