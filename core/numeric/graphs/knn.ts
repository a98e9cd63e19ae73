import { checkChoice, checkNumber, checkOptions } from '../../base/checks.js';
import { PartwiseError } from '../../base/errors.js';
import { rowDot } from '../linalg/rows.js';
import { normalizeInPlace } from '../linalg/vectors.js';
import { type Matrix, type MatrixLike, toFiniteMatrix } from '../matrix/matrix.js';
import { SparseMatrix } from '../matrix/sparse.js';
import { buildSparse } from '../matrix/square.js';
import { type Neighbors, nearestNeighbors } from './nearest-neighbors.js';

/** The options of {@link knnGraph}. */
export interface KnnGraphOptions {
  /** How many nearest samples each sample is joined to. The default is 5. */
  readonly neighbors?: number;
  /** An edge weighs 1 (`'binary'`, the default), exp(−‖x − y‖² / sigma) (`'heat'`), or ⟨x, y⟩ (`'dot'`). */
  readonly weighting?: 'binary' | 'heat' | 'dot';
  /** Only for `'heat'`. The default is the mean squared distance from a sample to its nearest neighbours. */
  readonly sigma?: number;
  /** An edge that only one of its ends chose has its full weight (`'either'`, the default) or half of it (`'mean'`). */
  readonly symmetrize?: 'either' | 'mean';
}

/**
 * The nearest-neighbour graph of the rows of X, as a symmetric matrix with a zero diagonal. Two samples are joined when
 * either is among the Euclidean-nearest of the other; ties go to the lower index. The search is exact, its memory
 * follows the data, and sparse data stays sparse.
 */
export function knnGraph(X: MatrixLike, options: KnnGraphOptions = {}): SparseMatrix {
  checkOptions('knnGraph', options, ['neighbors', 'weighting', 'sigma', 'symmetrize']);
  const { neighbors = 5, weighting = 'binary', sigma, symmetrize = 'either' } = options;
  checkChoice("The option 'symmetrize' of knnGraph", symmetrize, ['either', 'mean']);
  checkChoice('The weighting of knnGraph', weighting, ['binary', 'heat', 'dot']);
  if (sigma !== undefined) {
    checkNumber('The sigma of knnGraph', sigma, 'positive');
    if (weighting !== 'heat') {
      throw new PartwiseError(
        'option',
        `knnGraph got sigma ${sigma}, which has no effect on '${weighting}' weights. Set weighting: 'heat', or leave sigma out.`,
      );
    }
  }
  const samples = toFiniteMatrix('The matrix given to knnGraph', X);
  const nearest = nearestNeighbors(samples, neighbors);
  const names = { rowNames: samples.rowNames, columnNames: samples.rowNames };
  const distances = SparseMatrix.wrap(joinNeighbors(samples.rows, nearest), names);
  const width = sigma === undefined ? rootMeanSquare(nearest.distances) : Math.sqrt(sigma);
  const graph = distances.mapStored((distance, i, j) => {
    if (weighting === 'dot') return dotWeight(samples, Math.min(i, j), Math.max(i, j));
    return weighting === 'binary' || distance === 0 ? 1 : Math.exp(-((distance / width) ** 2));
  });
  if (symmetrize === 'either') return graph;
  return graph.mapStored((weight, i, j) => (chose(nearest, i, j) && chose(nearest, j, i) ? weight : weight / 2));
}

const chose = ({ count, indices }: Neighbors, i: number, j: number): boolean =>
  indices.subarray(i * count, (i + 1) * count).includes(j);

const rootMeanSquare = (values: Float64Array): number => normalizeInPlace(values.slice()) / Math.sqrt(values.length);

/** The symmetric matrix that stores the length of each edge, also where that is zero. */
function joinNeighbors(size: number, nearest: Neighbors): SparseMatrix {
  const { count, indices, distances } = nearest;
  return buildSparse(size, (add) =>
    indices.forEach((j, place) => {
      const i = Math.floor(place / count);
      if (j < i && chose(nearest, j, i)) return;
      add(distances[place], i, j);
      add(distances[place], j, i);
    }),
  );
}

function dotWeight(samples: Matrix, i: number, j: number): number {
  const weight = rowDot(samples, i, j);
  if (weight >= 0 && Number.isFinite(weight)) return weight;
  throw new PartwiseError(
    'domain',
    `knnGraph joins rows ${i} and ${j}, whose inner product is ${weight}, but a weight must be finite and nonnegative. Use the weighting 'heat' or 'binary'.`,
  );
}
