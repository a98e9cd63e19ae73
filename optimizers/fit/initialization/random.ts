import { createRandom, type Random } from '../../../core/base/random.js';
import { entryBounds } from '../../../core/compiler/language/constraint.js';
import type { Dims } from '../../../core/compiler/language/dimensions.js';
import type { Variable } from '../../../core/compiler/language/node.js';
import { DenseMatrix } from '../../../core/numeric/matrix/dense.js';
import type { Bindings } from '../../../core/runtime/bindings.js';
import type { Partition } from '../../../core/runtime/parallel/mpi/partition.js';
import { divideBySums } from '../../solvers/projection.js';
import { drawingRange } from '../../solvers/start.js';
import { spansRanks } from '../nearest.js';

export function skip(random: Random, draws: number): void {
  for (let draw = 0; draw < draws; draw++) random.uniform();
}

/** A process skips the others' draws, so that a start does not depend on how it is divided. */
export function uniformPart(dims: Dims, bindings: Bindings, random: Random, partition?: Partition): DenseMatrix {
  const [rows, columns] = dims.map((dimension) => bindings.sizeOf(dimension));
  if (!partition || !dims.includes(partition.along)) return DenseMatrix.from(rows, columns, random.uniform);
  const { along, start, count } = partition;
  skip(random, dims[0] === along ? start * columns : start);
  if (dims[0] === along) return DenseMatrix.from(count, columns, random.uniform);
  return DenseMatrix.from(rows, count, (i, j) => {
    if (i > 0 && j === 0) skip(random, columns - count);
    return random.uniform();
  });
}

/** Uniform within the variable's bounds, or within a unit of its only bound. Sums that must be 1 are made so by scaling. */
export function randomStart(variable: Variable, bindings: Bindings, seed: number, stream: number): DenseMatrix {
  const [from, to] = drawingRange(entryBounds(variable.constraints));
  const across = spansRanks(variable, bindings) ? bindings.partition : undefined;
  const random = createRandom(seed, stream);
  const matrix = uniformPart(variable.dims, bindings, random, across ? undefined : bindings.partition);
  const { data } = matrix;
  for (let cell = 0; cell < data.length; cell++) data[cell] = from + (to - from) * data[cell];
  divideBySums(variable, matrix);
  return across?.own(matrix, variable.dims) ?? matrix;
}
