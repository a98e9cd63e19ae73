// Matrices are row-major, and strides are in bytes. Every matrix is followed by 64 spare bytes, so a kernel that
// works from front to back may read and write whole vectors past the end of a row.
export { runChain } from './chain';
export { columnSweep, constrainedScratch, simplexSweep } from './constrained-sweeps';
export { addWeightedRows, updateGeneral, updateSymmetric } from './householder';
export { addValues, countOwners, scatterPositions, scatterValues, isWithin } from './intake';
export { product, productScratch } from './product';
export { project } from './project';
export { rowGrams, rowGramsScratch } from './row-grams';
export { gather, quotientProduct, sampledProduct, sparseProduct, sparseScratch } from './sparse';
export { sweep, sweepScratch } from './sweep';
export { transpose } from './transpose';
