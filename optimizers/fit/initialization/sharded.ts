// The decompositions behind the starts, for data of which each process holds some rows. Only sums over rows are exchanged.

import { createRandom } from '../../../core/base/random.js';
import { multiply, svd, symmetricEigen, truncatedSvd } from '../../../core/numeric/linalg/index.js';
import { conditionColumns } from '../../../core/numeric/linalg/qr.js';
import { dividedBy, safeScale } from '../../../core/numeric/linalg/rescale.js';
import type { SingularTriplets } from '../../../core/numeric/linalg/svd.js';
import { OVERSAMPLING } from '../../../core/numeric/linalg/truncated-svd.js';
import { createOperator, type Operator, withEngine } from '../../../core/numeric/linalg/workspace.js';
import { leadingColumns, randomMatrix, rowBand } from '../../../core/numeric/matrix/blocks.js';
import { DenseMatrix } from '../../../core/numeric/matrix/dense.js';
import { largestMagnitude, type Matrix, toDense } from '../../../core/numeric/matrix/matrix.js';
import { forEachKnown } from '../../../core/numeric/matrix/missing-entries.js';
import type { Partition } from '../../../core/runtime/parallel/mpi/partition.js';

/** Runs `use` with the products A x, as this process's rows, and Aᵀ x, summed over the processes. */
function withProducts<Result>(own: Matrix, partition: Partition, use: (times: Operator['times']) => Result): Result {
  return withEngine((engine) => {
    const operator = own.rows > 0 ? createOperator(engine, own) : undefined;
    return use((x, form = 'ab') => {
      const product = operator?.times(x, form) ?? new DenseMatrix(form === 'ab' ? 0 : own.columns, x.columns);
      return form === 'ab' ? product : partition.sum(product);
    });
  });
}

/** Nearly orthonormal columns with the same span, from the Gram matrix. Directions that are lost in rounding become zero. */
function whiten(own: DenseMatrix, partition: Partition): DenseMatrix {
  const { values, vectors } = symmetricEigen(partition.sum(multiply(own, own, 'atb')));
  const least = 1e-15 * values[own.columns - 1];
  const scaled = (i: number, j: number): number => (values[j] > least ? vectors.get(i, j) / Math.sqrt(values[j]) : 0);
  return multiply(own, DenseMatrix.from(own.columns, own.columns, scaled));
}

/** `truncatedSvd`, from the same random subspace. The left vectors are this process's rows. */
export function shardedTruncatedSvd(
  own: Matrix,
  rank: number,
  { seed, powerIterations }: { seed: number; powerIterations: number },
  partition: Partition,
): SingularTriplets {
  const { along, total, start, end, group } = partition;
  const shorter = Math.min(total, own.columns);
  const count = Math.min(rank, shorter);
  const width = count + OVERSAMPLING;
  if (2 * width >= shorter) {
    // The data is no larger than a factor.
    const whole = truncatedSvd(partition.whole(toDense(own), [along, '']), rank, { seed });
    return { ...whole, left: rowBand(whole.left, start, end) };
  }
  const scale = safeScale(DenseMatrix.from(1, 1, () => group.largest(largestMagnitude(own))));
  return withProducts(dividedBy(own, scale), partition, (times) => {
    const random = randomMatrix(shorter, width, createRandom(seed));
    const isWide = total < own.columns;
    let basis = isWide ? conditionColumns(times(rowBand(random, start, end), 'atb')) : random;
    for (let step = 0; step < powerIterations; step++)
      basis = conditionColumns(times(whiten(times(basis), partition), 'atb'));
    const valuesOf = ({ values }: SingularTriplets) => values.slice(0, count).map((value) => value * scale);
    if (isWide) {
      basis = conditionColumns(basis);
      const inner = svd(partition.whole(times(basis), [along, '']));
      const right = multiply(basis, leadingColumns(inner.right, count));
      return { left: leadingColumns(rowBand(inner.left, start, end), count), values: valuesOf(inner), right };
    }
    basis = whiten(whiten(times(basis), partition), partition);
    const inner = svd(times(basis, 'atb'));
    const left = multiply(basis, leadingColumns(inner.right, count));
    return { left, values: valuesOf(inner), right: leadingColumns(inner.left, count) };
  });
}

const MOST_LLOYD_STEPS = 100;

/** The row at which the running sum of all processes' weights passes a share of their total, as a 0/1 column of this process's rows. */
function pickRow(weights: Float64Array, share: number, { group }: Partition): DenseMatrix {
  const [totals] = group.numbers(weights.reduce((a, b) => a + b, 0));
  const passed = (parts: ArrayLike<number>, target: number): [position: number, rest: number] => {
    let [last, rest] = [-1, target];
    for (let at = 0; at < parts.length; at++) {
      if (parts[at] > rest) return [at, rest];
      if (parts[at] > 0) [last, rest] = [at, rest - parts[at]];
    }
    return [last, Infinity];
  };
  const [owner, rest] = passed(totals, share * totals.reduce((a, b) => a + b));
  const picked = new DenseMatrix(weights.length, 1);
  if (owner === group.index) picked.data[passed(weights, rest)[0]] = 1;
  return picked;
}

/** Lloyd's steps from the seeding of Arthur and Vassilvitskii (2007). The labels are those of this process's rows. */
export function shardedKMeans(own: Matrix, clusters: number, seed: number, partition: Partition) {
  const [{ rows, columns }, random] = [own, createRandom(seed)];
  const squares = new Float64Array(rows);
  forEachKnown(own, (value, i) => {
    squares[i] += value * value;
  });
  return withProducts(own, partition, (times) => {
    const [labels, distances] = [new Int32Array(rows), new Float64Array(rows).fill(Infinity)];
    /** Moves each row to one of the centers in the columns of `candidates`, if that is nearer. */
    const offer = (candidates: DenseMatrix, first: number): void => {
      const [count, products] = [candidates.columns, times(candidates).data];
      const lengths = new Float64Array(count);
      forEachKnown(candidates, (value, _, c) => {
        lengths[c] += value * value;
      });
      for (let i = 0; i < rows; i++)
        for (let c = 0; c < count; c++) {
          const distance = Math.max(0, squares[i] - 2 * products[i * count + c] + lengths[c]);
          if (distance < distances[i]) [distances[i], labels[i]] = [distance, first + c];
        }
    };
    const centers = new DenseMatrix(clusters, columns);
    for (let c = 0; c < clusters; c++) {
      const weights = c === 0 ? new Float64Array(rows).fill(1) : distances;
      const center = times(pickRow(weights, random.uniform(), partition), 'atb');
      centers.row(c).set(center.data);
      offer(center, c);
    }
    for (let step = 0, hasMoved = true; hasMoved && step < MOST_LLOYD_STEPS; step++) {
      const sizes = new DenseMatrix(clusters, 1);
      for (const label of labels) sizes.data[label]++;
      const counts = partition.sum(sizes).data;
      const members = DenseMatrix.from(rows, clusters, (i, c) => (labels[i] === c ? 1 / counts[c] : 0));
      const means = times(members, 'atb').transpose();
      for (let c = 0; c < clusters; c++) if (counts[c] > 0) centers.row(c).set(means.row(c));
      const before = labels.slice();
      distances.fill(Infinity);
      offer(centers.transpose(), 0);
      hasMoved = partition.group.any(labels.some((label, i) => label !== before[i]));
    }
    return { labels, centers };
  });
}
