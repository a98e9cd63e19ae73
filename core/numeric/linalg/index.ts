export { cholesky, invertPositive, solveCholesky } from './cholesky.js';
export { extremeEigen } from './extreme-eigen.js';
export { multiply } from './multiply.js';
export { orthonormalize, solve } from './qr.js';
export { shrinkSingularValues, singularValues } from './singular-values.js';
export { polar, pseudoInverse, svd } from './svd.js';
export { symmetricEigen } from './symmetric-eigen.js';
export { truncatedSvd } from './truncated-svd.js';
