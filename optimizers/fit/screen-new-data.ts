import type { Restriction } from '../../core/compiler/derive/new-entries.js';
import type { Node } from '../../core/compiler/language/node.js';
import { DenseMatrix } from '../../core/numeric/matrix/dense.js';
import { isEmpty, type Matrix, toDense } from '../../core/numeric/matrix/matrix.js';
import { forEachKnown, withNaN } from '../../core/numeric/matrix/missing-entries.js';
import { SparseMatrix } from '../../core/numeric/matrix/sparse.js';
import { toLeafMatrix, type Values } from '../../core/runtime/bind.js';
import type { Shard } from '../../core/runtime/parallel/mpi/communicator.js';
import { Partition } from '../../core/runtime/parallel/mpi/partition.js';
import type { Fit } from './fit.js';
import { namesAlong } from './predict.js';

import { comparisonsIn, reachOf, unseenIn } from './unseen-features.js';

/** So that a fit which serves many small requests looks at its factors once. Processes must all do so each time. */
const knownUnseen = new WeakMap<Fit, Map<Node, boolean[]>>();

/** The data with another value in the unseen features. Cells that the checks will refuse stay. */
function blanked(matrix: Matrix, isUnseen: (i: number, j: number) => boolean, blank: number): Matrix {
  const change = (value: number, i: number, j: number): number =>
    isUnseen(i, j) && value >= 0 && value < Infinity ? blank : value;
  if (matrix instanceof SparseMatrix) return matrix.mapStored(change);
  const { rows, columns } = matrix;
  return new DenseMatrix(
    rows,
    columns,
    DenseMatrix.from(rows, columns, (i, j) => change(matrix.get(i, j), i, j)).data,
    matrix,
  );
}

function warningAbout(name: string, features: readonly string[]): string[] {
  if (features.length === 0) return [];
  const listed = `${features.slice(0, 8).join(', ')}${features.length > 8 ? `, … (${features.length} in all)` : ''}`;
  const [subject, pronoun] = features.length === 1 ? ['feature', 'it'] : ['features', 'them'];
  return [
    `The new ${name} has values in the ${subject} ${listed}, which the fit has never seen: every component is zero there, up to rounding. The codes and the objective leave ${pronoun} out. To use ${pronoun}, fit again with samples that have ${pronoun}.`,
  ];
}

/** New data without the features that a fit has never seen. */
export interface Screened {
  readonly values: Values;
  /** The data in which those features are now NaN although it is not declared `missing`, with the values that it had. */
  readonly masked: ReadonlyMap<string, Matrix>;
  readonly warnings: readonly string[];
}

export async function withoutUnseenFeatures(
  fit: Fit,
  { problem }: Restriction,
  { along, kept, given, shard }: { along: string; kept: Values; given: Values; shard?: Shard },
): Promise<Screened> {
  const [values, masked, warnings] = [{ ...given }, new Map<string, Matrix>(), [] as string[]];
  const group = shard?.communicator.group;
  const known = knownUnseen.get(fit) ?? new Map<Node, boolean[]>();
  knownUnseen.set(fit, known);
  for (const comparison of comparisonsIn(problem, along)) {
    const { leaf, axis, model, takesZeros } = comparison;
    if (given[leaf.name] === undefined) continue;
    const dimension = leaf.dims[axis];
    const partition =
      group && shard?.along === dimension ? new Partition(dimension, group, kept[dimension] as number) : undefined;
    const unseen =
      (!group && known.get(model)) ||
      unseenIn(fit, comparison, (await reachOf(model, along, kept))?.data ?? new Float64Array(), group, partition);
    if (!group) known.set(model, unseen);
    if (!(group?.any(unseen.includes(true)) ?? unseen.includes(true))) continue;

    const used = new Set<number>();
    const matrix = isEmpty(given[leaf.name]) ? undefined : toLeafMatrix(leaf, given[leaf.name]);
    if (!takesZeros && !leaf.traits.missing) masked.set(leaf.name, matrix ?? new DenseMatrix(0, 0));
    if (matrix) {
      const featureAt = (i: number, j: number): number => (axis === 0 ? i : j);
      forEachKnown(matrix, (value, i, j) => {
        if (value !== 0 && unseen[featureAt(i, j)]) used.add(featureAt(i, j));
      });
      const isKept = takesZeros || !(matrix instanceof SparseMatrix);
      const cells = isKept ? matrix : leaf.traits.missing ? withNaN(matrix) : toDense(matrix);
      values[leaf.name] = blanked(cells, (i, j) => unseen[featureAt(i, j)], takesZeros ? 0 : Number.NaN);
    }
    const names = namesAlong(fit, dimension);
    const own = [...used]
      .sort((a, b) => a - b)
      .map((at) => (names ? `'${names[at]}'` : `${(partition?.start ?? 0) + at} (counting from 0)`));
    warnings.push(...warningAbout(leaf.name, [...new Set(group?.gatherJson(own).flat() ?? own)]));
  }
  return { values, masked, warnings };
}
