import { checkNumber, checkOptions } from '../../base/checks.js';
import { PartwiseError } from '../../base/errors.js';
import { multiply } from '../linalg/index.js';
import { createOperator, withEngine } from '../linalg/workspace.js';
import { rowBand } from '../matrix/blocks.js';
import { DenseMatrix } from '../matrix/dense.js';
import { type ClassIndices, checkClassIndices, classMembers } from '../matrix/labels.js';
import type { Matrix, MatrixLike } from '../matrix/matrix.js';
import { checkStored } from '../matrix/matrix.js';
import type { SparseMatrix } from '../matrix/sparse.js';
import { buildSparse, checkSymmetric, normalizedAdjacency, toWeights } from '../matrix/square.js';
import { denseRow } from '../matrix/take-rows.js';

/** A new edge below this share of the full weight, 1, is left out. */
const NEGLIGIBLE = 1e-9;
const BAND = 256;

/** The options of {@link propagateConstraints}. */
export interface PropagationOptions {
  /** How far the labels spread, from 0 (not at all) to below 1. The default is 0.2. */
  readonly alpha?: number;
}

/** (1 − α)(I − α S̄)⁻¹ Y by Chebyshev's semi-iteration (Golub and Varga, 1961); the spectrum of S̄ is within ±1. */
function spread(adjacency: Matrix, seeds: DenseMatrix, alpha: number): DenseMatrix {
  const rate = alpha / (1 + Math.sqrt(1 - alpha * alpha));
  const steps = 1 + Math.ceil(Math.log(Number.EPSILON) / Math.log(rate));
  return withEngine((engine) => {
    const { times } = createOperator(engine, adjacency);
    let [previous, current, omega] = [seeds, seeds, 1];
    for (let step = 0; step < steps; step++) {
      const next = times(current);
      for (let cell = 0; cell < next.data.length; cell++) {
        const plain = alpha * next.data[cell] + (1 - alpha) * seeds.data[cell];
        next.data[cell] = omega * plain + (1 - omega) * previous.data[cell];
      }
      [previous, current, omega] = [current, next, 1 / (1 - alpha * alpha * (step === 0 ? 0.5 : omega / 4))];
    }
    return current;
  });
}

/** The graph adjusted by P = F (2I − 11ᵀ) Fᵀ, of which only a band of rows is in memory at a time. */
function adjust(graph: Matrix, scores: DenseMatrix): SparseMatrix {
  const size = graph.rows;
  const totals = Array.from({ length: size }, (_, i) => scores.row(i).reduce((sum, score) => sum + score));
  const signed = DenseMatrix.from(size, scores.columns, (i, c) => 2 * scores.get(i, c) - totals[i]);

  return buildSparse(size, (add) => {
    for (let top = 0; top < size; top += BAND) {
      const band = multiply(rowBand(scores, top, Math.min(top + BAND, size)), signed, 'abt');
      for (let i = top; i < top + band.rows; i++) {
        const edges = denseRow(graph, i);
        for (let j = i; j < size; j++) {
          const edge = edges[j];
          const link = Math.max(-1, Math.min(1, band.data[(i - top) * size + j]));
          const weight = edge + link * (link >= 0 ? 1 - edge : edge);
          if (weight <= (edge === 0 ? NEGLIGIBLE : 0)) continue;
          add(weight, i, j);
          if (j > i) add(weight, j, i);
        }
      }
    }
  });
}

/**
 * A graph S with weights in [0, 1], strengthened where a few labels suggest one class and weakened where they suggest
 * two (Lu and Ip, 2010). With Z_ij = 1 for samples labelled alike, −1 for those labelled differently and 0 otherwise,
 *
 *     P = (1 − α)² (I − α S̄)⁻¹ Z (I − α S̄)⁻¹,   S̄ = D^−½ S D^−½,
 *
 * is clipped to [−1, 1], and a weight becomes 1 − (1 − P)(1 − S) where P ≥ 0, and (1 + P) S elsewhere. The result is
 * symmetric and gains a diagonal. New edges below 1e-9 are left out, and the work is one sparse solve for each class.
 */
export function propagateConstraints(
  graph: MatrixLike,
  labels: ClassIndices,
  options: PropagationOptions = {},
): SparseMatrix {
  checkOptions('propagateConstraints', options, ['alpha']);
  const { alpha = 0.2 } = options;
  if (checkNumber('The alpha of propagateConstraints', alpha, 'nonnegative') >= 1) {
    throw new PartwiseError('option', `The alpha of propagateConstraints is ${alpha}. Give a number below 1.`);
  }
  const name = 'The graph given to propagateConstraints';
  const matrix = checkSymmetric(name, toWeights(name, graph));
  // The inner product of two equal unit vectors can round to just above 1.
  const rule = 'a weight must be at most 1. Divide the graph by its largest weight';
  checkStored(name, matrix, (weight) => weight > 1 + NEGLIGIBLE, rule);
  const classes = classMembers(checkClassIndices('propagateConstraints', labels, matrix.rows));
  // Z = Y (2I − 11ᵀ) Yᵀ for the indicator matrix Y, so only Y needs to be spread.
  const seeds = new DenseMatrix(matrix.rows, Math.max(1, classes.length));
  classes.forEach((members, c) => {
    for (const i of members) seeds.data[i * seeds.columns + c] = 1;
  });
  return adjust(matrix, spread(normalizedAdjacency(matrix), seeds, alpha));
}
