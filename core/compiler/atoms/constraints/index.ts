export { atMostNonzero } from './at-most-nonzero.js';
export { box } from './box.js';
export { fixedEntries } from './fixed-entries.js';
export { nonnegative } from './nonnegative.js';
export { orthonormal } from './orthonormal.js';
export { simplex } from './simplex.js';
export { unitNorm } from './unit-norm.js';
export { zeroDiagonal } from './zero-diagonal.js';
