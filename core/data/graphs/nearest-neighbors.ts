import { checkInteger } from '../../checks.js';
import { PartwiseError } from '../../errors.js';
import { DenseMatrix } from '../dense.js';
import { dividedBy, safeScale } from '../linalg/rescale.js';
import { meanRow, shiftRows, squaredRowDistance, squaredRowLengths } from '../linalg/rows.js';
import { type Matrix, toDense } from '../matrix.js';
import { SparseMatrix } from '../sparse.js';
import { type ProductVisitor, visitDenseProducts, visitSparseProducts } from './inner-products.js';
import { Shortlists } from './shortlists.js';

/** Query i owns the places i · count … (i + 1) · count − 1 of both lists, the nearest sample first. */
export interface Neighbors {
  readonly count: number;
  readonly indices: Int32Array;
  /** Euclidean, not squared. */
  readonly distances: Float64Array;
}

/**
 * The `count` rows of `samples` nearest to each row of `queries`, or else to each sample, which is not its own
 * neighbour. Ties go to the lower index. Inner products only draw up a shortlist, and differences decide, so the result
 * is that of a brute-force search.
 */
export function nearestNeighbors(samples: Matrix, count: number, queries?: Matrix): Neighbors {
  checkSearch(samples, count, queries);
  const scale = queries ? safeScale(samples, queries) : safeScale(samples);
  const scaled = dividedBy(samples, scale);
  const asked = queries && dividedBy(inStorageOf(samples, queries), scale);
  const source = asked ?? scaled;
  const lists = new Shortlists(source.rows, count, (i, j) => squaredRowDistance(source, i, scaled, j));

  if (scaled instanceof SparseMatrix) {
    visitSparseProducts(scaled, asked as SparseMatrix | undefined, shortlisting(lists, scaled, asked));
  } else {
    // Centering keeps an offset in the data from widening the bounds.
    const mean = meanRow(scaled);
    const centered = shiftRows(scaled, -1, mean);
    const centeredQueries = asked && shiftRows(asked as DenseMatrix, -1, mean);
    visitDenseProducts(centered, centeredQueries, shortlisting(lists, centered, centeredQueries));
  }

  const [indices, squares] = [new Int32Array(source.rows * count), new Float64Array(source.rows * count)];
  for (let i = 0; i < source.rows; i++) {
    const nearest = lists.nearest(i);
    indices.set(nearest.candidates, i * count);
    squares.set(nearest.squares, i * count);
  }
  return { count, indices, distances: squares.map((square) => Math.sqrt(square) * scale) };
}

function inStorageOf(model: Matrix, matrix: Matrix): Matrix {
  if (model instanceof DenseMatrix) return toDense(matrix);
  return matrix instanceof DenseMatrix ? SparseMatrix.fromDense(matrix) : matrix;
}

/** ‖x − y‖² = ‖x‖² + ‖y‖² − 2⟨x, y⟩, to within `slack` times ‖x‖² + ‖y‖² after rounding. */
function shortlisting(lists: Shortlists, samples: Matrix, queries: Matrix | undefined): ProductVisitor {
  const lengths = squaredRowLengths(samples);
  const queryLengths = queries ? squaredRowLengths(queries) : lengths;
  const slack = 2 * (samples.columns + 8) * Number.EPSILON;
  const { limits } = lists;
  const mutual = !queries;
  return (i, first, end, products, offset) => {
    const own = queryLengths[i];
    for (let j = first; j < end; j++) {
      const total = own + lengths[j];
      const lower = total * (1 - slack) - 2 * products[offset + j];
      if (lower < limits[i]) lists.add(i, j, lower, lower + 2 * slack * total);
      if (mutual && lower < limits[j]) lists.add(j, i, lower, lower + 2 * slack * total);
    }
  };
}

function checkSearch(samples: Matrix, count: number, queries: Matrix | undefined): void {
  const most = queries ? samples.rows : samples.rows - 1;
  if (checkInteger('neighbors', count, 1) > most) {
    const remedy = most > 0 ? `Ask for at most ${most}` : 'Give at least two samples';
    throw new PartwiseError(
      'option',
      `neighbors is ${count}, but among ${samples.rows} samples there are only ${most} to choose from. ${remedy}, and check that the samples are rows.`,
    );
  }
  if (queries && queries.columns !== samples.columns) {
    throw new PartwiseError(
      'shape',
      `The samples have ${samples.columns} columns, but the rows whose neighbours are sought have ${queries.columns}. Give both the same features.`,
    );
  }
}
