import { checkChoice, checkInteger, checkOptions } from '../../base/checks.js';
import { PartwiseError } from '../../base/errors.js';
import type { DenseMatrix } from '../matrix/dense.js';
import type { Matrix } from '../matrix/matrix.js';
import { type MatrixLike, toDense, toFiniteMatrix } from '../matrix/matrix.js';
import { checkSymmetric, toSquare } from '../matrix/square.js';
import * as linalg from './index.js';
import { leadingTriplets } from './svd.js';

/** Up to this value of rows · columns · min(rows, columns), the full SVD takes about a second. */
const MOST_EXACT_WORK = 3e8;

/** The options of {@link svd}. */
export interface SvdOptions {
  /** How many of the largest singular values to keep. The default is all, min(rows, columns). */
  readonly rank?: number;
}

/** X ≈ left · diag(values) · rightᵀ, with orthonormal columns on both sides. */
export interface SvdResult {
  /** Rows of X × rank. */
  left: DenseMatrix;
  /** The largest first. */
  values: number[];
  /** Columns of X × rank. */
  right: DenseMatrix;
}

/** The options of {@link eigen}. */
export interface EigenOptions {
  /** How many eigenpairs to find. The default is all. */
  readonly count?: number;
  /** The end of the spectrum to start from, by signed value. The default is `'largest'`. */
  readonly which?: 'largest' | 'smallest';
}

/** A · vectors = vectors · diag(values). */
export interface EigenResult {
  /** The most extreme first. */
  values: number[];
  /** Orthonormal columns, one for each value. */
  vectors: DenseMatrix;
}

/** Negates the columns, in `leader` and `follower` alike, whose largest entry in `leader` is negative. */
function fixSigns(leader: DenseMatrix, follower?: DenseMatrix): void {
  const peaks = new Float64Array(leader.columns);
  leader.data.forEach((value, cell) => {
    if (Math.abs(value) > Math.abs(peaks[cell % leader.columns])) peaks[cell % leader.columns] = value;
  });
  for (const { data, columns } of follower ? [leader, follower] : [leader]) {
    for (let cell = 0; cell < data.length; cell++) if (peaks[cell % columns] < 0) data[cell] = -data[cell];
  }
}

/**
 * The thin singular value decomposition X = U Σ Vᵀ, or its leading `rank` terms. The largest entry of each column of V
 * is positive. A low rank of a large matrix is found by randomized subspace iteration (Halko, Martinsson and Tropp,
 * 2011), which keeps sparse data sparse and repeats exactly; where the spectrum is flat, its last terms are approximate.
 */
export function svd(X: MatrixLike, options: SvdOptions = {}): SvdResult {
  checkOptions('svd', options, ['rank']);
  const matrix = toFiniteMatrix('The matrix given to svd', X);
  const most = Math.min(matrix.rows, matrix.columns);
  const { rank = most } = options;
  if (checkInteger('The rank of svd', rank, 1) > most) {
    throw new PartwiseError(
      'option',
      `The rank of svd is ${rank}, but a ${matrix.rows} × ${matrix.columns} matrix has ${most} singular values. Ask for at most ${most}.`,
    );
  }
  const { left, values, right } =
    matrix.rows * matrix.columns * most <= MOST_EXACT_WORK
      ? leadingTriplets(linalg.svd(toDense(matrix)), rank)
      : linalg.truncatedSvd(matrix, rank);
  fixSigns(right, left);
  return { left, values: Array.from(values), right };
}

/**
 * Eigenvalues and eigenvectors of a symmetric matrix, A v = λ v. The largest entry of each vector is positive. A few
 * pairs of a large matrix are found from products alone (Zhou, Saad, Tiago and Chelikowsky, 2006).
 */
export function eigen(A: MatrixLike, options: EigenOptions = {}): EigenResult {
  checkOptions('eigen', options, ['count', 'which']);
  const name = 'The matrix given to eigen';
  const matrix = checkSymmetric(name, toSquare(name, A));
  const { count = matrix.rows, which = 'largest' } = options;
  checkChoice("The option 'which' of eigen", which, ['largest', 'smallest']);
  const { values, vectors } = linalg.extremeEigen(matrix, count, which);
  fixSigns(vectors);
  return { values: Array.from(values), vectors };
}

/** The Moore–Penrose inverse V Σ⁺ Uᵀ. Singular values within rounding of zero, next to the largest, count as zero. */
export function pseudoInverse(X: MatrixLike): DenseMatrix {
  return linalg.pseudoInverse(toDense(toFiniteMatrix('The matrix given to pseudoInverse', X)));
}

/**
 * |U_B| |U_A|ᵀ, from the eigenvectors of two undirected graphs of one size (Umeyama, 1988). Cell (i, j) scores node i of
 * B as the match of node j of A, from 0 to 1, so the matrix estimates the permutation P in B = P A Pᵀ.
 */
export function eigenvectorMatch(A: MatrixLike, B: MatrixLike): DenseMatrix {
  const [first, second] = [A, B].map((graph, index) => {
    const name = `The ${index === 0 ? 'first' : 'second'} graph given to eigenvectorMatch`;
    return checkSymmetric(name, toSquare(name, graph));
  });
  if (first.rows !== second.rows) {
    throw new PartwiseError(
      'shape',
      `eigenvectorMatch got graphs of ${first.rows} and ${second.rows} nodes. Pad the smaller with nodes that have no edges.`,
    );
  }
  const magnitudes = (graph: Matrix) => linalg.symmetricEigen(toDense(graph)).vectors.mapStored(Math.abs);
  return linalg.multiply(magnitudes(second), magnitudes(first), 'abt');
}
