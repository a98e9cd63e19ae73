import { checkInteger } from '../../base/checks.js';
import { PartwiseError } from '../../base/errors.js';
import { dividedBy, safeScale } from '../linalg/rescale.js';
import { meanRow, shiftRows, squaredRowDistance, squaredRowLengths } from '../linalg/rows.js';
import { DenseMatrix } from '../matrix/dense.js';
import { type Matrix, toDense } from '../matrix/matrix.js';
import { firstOutside } from '../matrix/scan.js';
import { SparseMatrix } from '../matrix/sparse.js';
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
  const lists =
    scaled instanceof SparseMatrix
      ? sparseLists(scaled, count, asked as SparseMatrix)
      : denseLists(scaled, count, asked as DenseMatrix);

  const [indices, squares] = [new Int32Array(source.rows * count), new Float64Array(source.rows * count)];
  for (let i = 0; i < source.rows; i++) {
    const nearest = lists.nearest(i);
    indices.set(nearest.candidates, i * count);
    squares.set(nearest.squares, i * count);
  }
  return { count, indices, distances: squares.map((square) => Math.sqrt(square) * scale) };
}

function sparseLists(samples: SparseMatrix, count: number, queries?: SparseMatrix): Shortlists {
  const source = queries ?? samples;
  const lists = new Shortlists(source.rows, count, (i, j) => squaredRowDistance(source, i, samples, j));
  visitSparseProducts(samples, queries, shortlisting(lists, samples, queries, false));
  return lists;
}

/** Products in float32 are twice as fast, until their wider bounds leave this share of the pairs to be measured. */
const MEASURED_SHARE = 0.01;

function denseLists(samples: DenseMatrix, count: number, queries?: DenseMatrix): Shortlists {
  const source = queries ?? samples;
  // Centering keeps an offset in the data from widening the bounds.
  const mean = meanRow(samples);
  const [centered, asked] = [shiftRows(samples, -1, mean), queries && shiftRows(queries, -1, mean)];
  const search = (single: boolean): Shortlists | undefined => {
    let measured = 0;
    const lists = new Shortlists(source.rows, count, (i, j) => {
      measured++;
      return squaredRowDistance(source, i, samples, j);
    });
    const givesUp = (): boolean => single && measured > MEASURED_SHARE * source.rows * samples.rows;
    visitDenseProducts(centered, asked, shortlisting(lists, centered, asked, single), { single, givesUp });
    return givesUp() ? undefined : lists;
  };
  const fitsSingle = [centered, asked ?? centered].every((matrix) => firstOutside(matrix.data, -1e12, 1e12) < 0);
  return (fitsSingle && search(true)) || (search(false) as Shortlists);
}

function inStorageOf(model: Matrix, matrix: Matrix): Matrix {
  if (model instanceof DenseMatrix) return toDense(matrix);
  return matrix instanceof DenseMatrix ? SparseMatrix.fromDense(matrix) : matrix;
}

/** ‖x − y‖² = ‖x‖² + ‖y‖² − 2⟨x, y⟩, to within `slack` times ‖x‖² + ‖y‖² after rounding. */
function shortlisting(
  lists: Shortlists,
  samples: Matrix,
  queries: Matrix | undefined,
  single: boolean,
): ProductVisitor {
  const lengths = squaredRowLengths(samples);
  const queryLengths = queries ? squaredRowLengths(queries) : lengths;
  const slack = 2 * (samples.columns + 8) * (single ? 2 ** -23 : Number.EPSILON);
  // What products that underflow can lose.
  const lost = single ? samples.columns * 2 ** -100 : 0;
  const { limits } = lists;
  const mutual = !queries;
  return (i, first, end, products, offset) => {
    const own = queryLengths[i];
    for (let j = first; j < end; j++) {
      const total = own + lengths[j];
      const lower = total * (1 - slack) - 2 * products[offset + j] - lost;
      const width = 2 * (slack * total + lost);
      if (lower < limits[i]) lists.add(i, j, lower, lower + width);
      if (mutual && lower < limits[j]) lists.add(j, i, lower, lower + width);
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
