import { checkInteger } from '../../base/checks.js';
import { PartwiseError } from '../../base/errors.js';
import { createRandom } from '../../base/random.js';
import type { Engine } from '../engines/engine.js';
import { checkSquare, leadingColumns, randomMatrix } from '../matrix/blocks.js';
import { DenseMatrix } from '../matrix/dense.js';
import { type Matrix, storedValues, toDense } from '../matrix/matrix.js';
import { applyFilter, estimateSpectrum, type Filter, growthRate } from './chebyshev.js';
import { multiply } from './multiply.js';
import { conditionColumns } from './qr.js';
import { dividedBy, safeScale } from './rescale.js';
import { chosenEigenpairs, type Eigenpairs, symmetricEigen } from './symmetric-eigen.js';
import { createOperator, type Operator, withEngine } from './workspace.js';

/** Every ‖a v − λ v‖ ends below this share of ‖a‖. */
const TOLERANCE = 1e-11;
const MOST_PASSES = 60;
const MOST_WIDENING = 8;
const MOST_DEGREE = 8192;
/** The filter may favour one wanted vector over another by e²⁵ ≈ 10¹¹; more would drown the other in rounding. */
const MOST_LOG_CONTRAST = 25;
/** The full solver takes as long as about this many times n³ multiplications in products. */
const FULL_SOLVER_COST = 4;
const LARGEST_FULL_SIZE = 5000;

/** The `count` algebraically smallest or largest eigenpairs of a symmetric matrix, the most extreme first. */
export function extremeEigen(a: Matrix, count: number, which: 'smallest' | 'largest', seed = 0): Eigenpairs {
  checkSquare('An eigendecomposition', a);
  if (checkInteger('The number of eigenvectors', count, 1) > a.rows) {
    throw new PartwiseError(
      'shape',
      `A ${a.rows} × ${a.rows} matrix has no ${count} eigenvectors. Ask for at most ${a.rows}.`,
    );
  }
  const width = count + Math.max(8, Math.ceil(count / 3));
  if (a.rows > Math.max(200, 5 * width)) {
    const scale = which === 'smallest' ? safeScale(a) : -safeScale(a);
    const found = withEngine((engine) => iterateSubspace(engine, dividedBy(a, scale), count, width, seed));
    if (found) return { values: found.values.map((value) => value * scale), vectors: found.vectors };
  }
  return chosenEigenpairs(toDense(a), (ascending) =>
    (which === 'smallest' ? ascending : ascending.reverse()).slice(0, count),
  );
}

/** The best eigenpairs within the span of `block`, ascending, and the largest residual among the first `count`. */
function rayleighRitz(operator: Operator, block: DenseMatrix, count: number): Eigenpairs & { residual: number } {
  const basis = conditionColumns(conditionColumns(block));
  const image = operator.times(basis);
  const { values, vectors: rotation } = symmetricEigen(multiply(basis, image, 'atb'));
  const vectors = multiply(basis, rotation);
  const wantedImage = multiply(image, leadingColumns(rotation, count)).data;
  const squares = new Float64Array(count);
  for (let i = 0; i < block.rows; i++) {
    for (let j = 0; j < count; j++) {
      squares[j] += (wantedImage[i * count + j] - values[j] * vectors.data[i * block.columns + j]) ** 2;
    }
  }
  return { values, vectors, residual: Math.sqrt(Math.max(...squares)) };
}

/** A filter that damps all above the block's Ritz values, of at most this degree, to gain the factor e^logGain. */
function designFilter(
  values: Float64Array,
  count: number,
  lowest: number,
  highest: number,
  degree: number,
  logGain: number,
): Filter {
  const [wanted, edge] = [values[count - 1], values[values.length - 1]];
  // The margin covers an underestimate of the spectrum's end.
  const top = Math.max(highest, edge);
  const high = top + Math.max(0.01 * (top - wanted), TOLERANCE * (top - lowest));
  // When a repeated eigenvalue fills the block, the edge closes in on it, and a cut there would damp nothing.
  const low = Math.max(edge, wanted + (high - wanted) * (1.5 / degree) ** 2);
  const filter = { degree, low, high };
  const [slowest, fastest] = [growthRate(filter, wanted), growthRate(filter, Math.min(lowest, values[0]))];
  const useful = Math.min(degree, Math.ceil(logGain / slowest), MOST_LOG_CONTRAST / Math.max(fastest - slowest, 0));
  return { degree: Math.max(1, Math.floor(useful)), low, high };
}

/**
 * The smallest eigenpairs by Chebyshev-filtered subspace iteration (Zhou, Saad, Tiago and Chelikowsky, 2006). A block
 * wider than `count` finds every copy of a repeated eigenvalue. Undefined once the full solver would be quicker.
 */
function iterateSubspace(
  engine: Engine,
  a: Matrix,
  count: number,
  width: number,
  seed: number,
): Eigenpairs | undefined {
  const size = a.rows;
  const random = createRandom(seed);
  const operator = createOperator(engine, a);
  const { lowest, highest } = estimateSpectrum(operator, size, random);
  const norm = Math.max(Math.abs(lowest), Math.abs(highest));
  // An entry of a sparse product, or of the recurrence, costs several of a dense product.
  const costPerVector = storedValues(a).length * (a instanceof DenseMatrix ? 1 : 3) + 20 * size;
  let budget = size <= LARGEST_FULL_SIZE ? FULL_SOLVER_COST * size ** 3 : Number.POSITIVE_INFINITY;
  let ritz = rayleighRitz(operator, randomMatrix(size, width, random), count);
  let degree = 12;
  let stalls = 0;

  for (let pass = 1; ritz.residual > TOLERANCE * norm; pass++) {
    if (pass > MOST_PASSES && size > LARGEST_FULL_SIZE) throw notConverged(size, count, ritz.residual / norm);
    const logGain = Math.log((10 * ritz.residual) / (TOLERANCE * norm));
    const filter = designFilter(ritz.values, count, lowest, highest, degree, logGain);
    budget -= ritz.vectors.columns * (filter.degree * costPerVector + 20 * size * ritz.vectors.columns);
    if (budget < 0 || pass > MOST_PASSES) return undefined;
    let block = applyFilter(engine, operator, filter, ritz.vectors);
    if (stalls >= 3 && block.columns < Math.min(MOST_WIDENING * width, size / 4)) {
      // A cluster of eigenvalues across the block's edge stalls the iteration until the block holds all of it.
      const narrow = block;
      stalls = 0;
      block = randomMatrix(size, 2 * narrow.columns, random);
      for (let i = 0; i < size; i++) block.row(i).set(narrow.row(i));
    }
    const before = ritz.residual;
    ritz = rayleighRitz(operator, block, count);
    if (ritz.residual > before / 3) stalls++;
    else stalls = 0;
    if (ritz.residual > before / 100) degree = Math.min(2 * degree, MOST_DEGREE);
  }
  return { values: ritz.values.slice(0, count), vectors: leadingColumns(ritz.vectors, count) };
}

function notConverged(size: number, count: number, residual: number): PartwiseError {
  return new PartwiseError(
    'limit',
    `The ${count} extreme eigenvectors of a ${size} × ${size} matrix did not converge: the relative residual is still ${residual.toExponential(1)}. Check that the matrix is symmetric, or ask for a number of them that ends at a gap in its spectrum.`,
  );
}
