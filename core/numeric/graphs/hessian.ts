import { checkInteger, checkOptions } from '../../base/checks.js';
import { PartwiseError } from '../../base/errors.js';
import { extremeEigen, multiply, pseudoInverse } from '../linalg/index.js';
import { DenseMatrix } from '../matrix/dense.js';
import { type MatrixLike, toFiniteMatrix } from '../matrix/matrix.js';
import type { SparseMatrix } from '../matrix/sparse.js';
import { findPatches, patchGram, sumPatchForms } from './patches.js';

/** The options of {@link hessianEnergy}. */
export interface HessianEnergyOptions {
  /** How many other samples each local fit uses, at least d (d + 3) / 2 for the dimension d. The default is 10. */
  readonly neighbors?: number;
  /** The dimension d of the manifold. The default is 2. */
  readonly dimension?: number;
}

/** HᵀH, where H maps the neighbours' values, less the sample's own, to the Hessian of their least-squares quadratic. */
function localEnergy(gram: DenseMatrix, dimension: number, pairs: readonly [number, number][]): DenseMatrix {
  const count = gram.rows;
  const { values, vectors } = extremeEigen(gram, dimension, 'largest');
  if (values[0] <= 0) return new DenseMatrix(count, count);
  // Coordinates are in units of the patch's extent, so that what counts as singular does not depend on the data's.
  const extents = values.map((value) =>
    value > 16 * count * Number.EPSILON * values[0] ? Math.sqrt(value / values[0]) : 0,
  );
  const coordinate = (a: number, r: number): number => vectors.get(a, r) * extents[r];
  const design = DenseMatrix.from(count, dimension + pairs.length, (a, term) => {
    if (term < dimension) return coordinate(a, term);
    const [r, s] = pairs[term - dimension];
    return coordinate(a, r) * coordinate(a, s);
  });
  // The eigenvectors of a Gram matrix are good to fewer digits than rounding alone would leave.
  const fit = pseudoInverse(design, Math.sqrt(Number.EPSILON));
  const hessian = DenseMatrix.from(pairs.length, count, (pair, a) => {
    const [r, s] = pairs[pair];
    return ((r === s ? 2 : Math.SQRT2) * fit.get(dimension + pair, a)) / values[0];
  });
  return multiply(hessian, hessian, 'atb');
}

/**
 * The matrix B for which yᵀ B y = Σ_i ‖Hessian of y at sample i‖² along the data's manifold (Kim, Steinke and Hein,
 * 2009). Each Hessian is that of a quadratic through the sample's own value, fitted to its neighbours in their leading
 * principal directions. B is symmetric and positive semidefinite, has entries of both signs, and its rows sum to 0.
 * Multiplying X by c divides B by c⁴.
 */
export function hessianEnergy(X: MatrixLike, options: HessianEnergyOptions = {}): SparseMatrix {
  checkOptions('hessianEnergy', options, ['neighbors', 'dimension']);
  const { neighbors = 10, dimension = 2 } = options;
  const samples = toFiniteMatrix('The matrix given to hessianEnergy', X);
  if (checkInteger('The dimension of hessianEnergy', dimension, 1) > samples.columns) {
    throw new PartwiseError(
      'option',
      `The dimension of hessianEnergy is ${dimension}, but the samples have ${samples.columns} features. Ask for at most ${samples.columns}.`,
    );
  }
  const least = (dimension * (dimension + 3)) / 2;
  if (checkInteger('The neighbors of hessianEnergy', neighbors, 1) < least) {
    throw new PartwiseError(
      'option',
      `hessianEnergy cannot fit a quadratic in ${dimension} dimensions to ${neighbors} neighbors. Ask for at least ${least}, or lower the dimension.`,
    );
  }
  const pairs: [number, number][] = [];
  for (let r = 0; r < dimension; r++) for (let s = r; s < dimension; s++) pairs.push([r, s]);
  return sumPatchForms(findPatches(samples, neighbors), (patch) =>
    localEnergy(patchGram(samples, patch), dimension, pairs),
  );
}
