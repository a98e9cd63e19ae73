import { findApproximations } from '../../core/compiler/derive/approximations.js';
import { bodyOf, chainOf, summandsOf } from '../../core/compiler/language/algebra/index.js';
import type { Dims } from '../../core/compiler/language/dimensions.js';
import { make } from '../../core/compiler/language/intern.js';
import { show } from '../../core/compiler/language/print/print.js';
import { dimensionNames } from '../../core/compiler/language/problem.js';
import type { DenseMatrix } from '../../core/numeric/matrix/dense.js';
import { largestMagnitude, type Matrix, storedValues } from '../../core/numeric/matrix/matrix.js';
import { residentOf } from '../../core/numeric/matrix/resident.js';
import { SparseMatrix } from '../../core/numeric/matrix/sparse.js';
import type { Bindings } from '../../core/runtime/bindings.js';
import type { Partition } from '../../core/runtime/parallel/mpi/partition.js';
import type { Algorithm } from '../compile/algorithm.js';

const some = (indices: readonly number[], count = indices.length): string =>
  `${indices.slice(0, 8).join(', ')}${count > 8 ? `, … (${count} in all)` : ''}`;

/** The rows (axis 0) or the columns (axis 1) that have no entry larger than `most` in size. */
function quietLines(matrix: Matrix, axis: number, most: number): number[] {
  const values = storedValues(matrix);
  const isSparse = matrix instanceof SparseMatrix;
  const loud = new Uint8Array(axis === 0 ? matrix.rows : matrix.columns);
  for (let i = 0, found = 0; i < matrix.rows && found < loud.length; i++) {
    const start = isSparse ? matrix.rowStarts[i] : i * matrix.columns;
    const end = isSparse ? matrix.rowStarts[i + 1] : start + matrix.columns;
    for (let at = start; at < end && !(axis === 0 && loud[i]); at++) {
      const line = axis === 0 ? i : isSparse ? matrix.columnIndices[at] : at - start;
      if (loud[line] || !(Math.abs(values[at]) > most)) continue;
      loud[line] = 1;
      found++;
    }
  }
  return Array.from(loud.keys()).filter((line) => !loud[line]);
}

/** `quietLines`. Ranks count them in the whole matrix. */
function quietLinesOf(matrix: Matrix, dims: Dims, axis: number, most: number, partition?: Partition): number[] {
  const own = quietLines(matrix, axis, most);
  if (!partition || !dims.includes(partition.along)) return own;
  const { group, along, start } = partition;
  if (dims.indexOf(along) === axis) return group.gatherJson(own.map((line) => start + line)).flat();
  const votes = new Float32Array(axis === 0 ? matrix.rows : matrix.columns);
  for (const line of own) votes[line] = 1;
  const counted = group.allReduce(votes, 'total');
  return own.filter((line) => counted[line] === group.size);
}

const unobservedIn = (totals: DenseMatrix): number[] =>
  Array.from({ length: totals.rows }, (_, line) => line).filter((line) => totals.get(line, 1) === 0);

/** For each axis of data with missing values that a variable has too, the lines in which nothing is observed. */
export function unobservedLines({ leaves, variables }: Algorithm['problem'], bindings: Bindings) {
  return leaves
    .filter((leaf) => leaf.kind === 'data' && leaf.traits.missing)
    .flatMap((leaf) => {
      const resident = bindings.partition ? undefined : residentOf(bindings.matrices.get(leaf.name));
      const observed = (): Matrix => bindings.constant(make({ kind: 'observed' }, leaf.dims, [leaf]));
      return [0, 1]
        .filter((axis) => dimensionNames(variables).includes(leaf.dims[axis]))
        .map((axis) => ({
          leaf,
          axis,
          empty: resident
            ? unobservedIn(resident.lineTotals(axis))
            : quietLinesOf(observed(), leaf.dims, axis, 0, bindings.partition),
        }));
    });
}

export function nothingObserved(name: string, axis: number, empty: readonly number[], count = empty.length): string[] {
  const lines = `${axis === 0 ? 'row' : 'column'} ${some(empty, count)}`;
  return count > 0 ? [`${name} has nothing observed in ${lines}, so the values fitted there are arbitrary.`] : [];
}

/** What is odd about the data: nothing to fit, a rank that cannot help, lines with nothing observed. */
export function dataWarnings({ problem, ranks }: Algorithm, bindings: Bindings): string[] {
  const warnings = findApproximations(problem.roots).flatMap(({ target, model }) => {
    if (target.kind === 'data' && bindings.magnitudeOf(target.name) === 0)
      return [`${show(target)} is all zero, so there is nothing to factorize and no rank is of use.`];
    const smaller = Math.min(...target.dims.map((dimension) => bindings.sizeOf(dimension)));
    return summandsOf(model).flatMap((summand) => {
      const inner = chainOf(bodyOf(summand))
        .slice(1)
        .map(({ dims }) => dims[0]);
      const [rank] = inner.sort((a, b) => bindings.sizeOf(a) - bindings.sizeOf(b));
      if (!ranks.has(rank) || bindings.sizeOf(rank) <= smaller) return [];
      return [
        `The rank ${rank} = ${bindings.sizeOf(rank)} is above the shorter side of ${show(target)}, ${smaller}, so the fit gains nothing from it and the factors are not unique. Lower the rank.`,
      ];
    });
  });
  for (const { leaf, axis, empty } of unobservedLines(problem, bindings))
    warnings.push(...nothingObserved(leaf.name, axis, empty));
  return [...new Set(warnings)];
}

/** A component counts as dead when all its entries are below this share of the factor's largest. */
const DEAD = 1e-10;

export function deadComponentWarnings(
  { problem, ranks }: Pick<Algorithm, 'ranks'> & { readonly problem: Pick<Algorithm['problem'], 'variables'> },
  factors: Readonly<Record<string, DenseMatrix>>,
  partition?: Partition,
): string[] {
  return problem.variables.flatMap(({ name, dims }) => {
    if (dims.includes('1') || dims.every((dimension) => !ranks.has(dimension))) return [];
    const own = largestMagnitude(factors[name]);
    const least = DEAD * (partition?.group.largest(own) ?? own);
    return dims.flatMap((dimension, axis) => {
      const dead = ranks.has(dimension) ? quietLinesOf(factors[name], dims, axis, least, partition) : [];
      const lines = `${axis === 0 ? 'row' : 'column'} ${some(dead)} of ${name}`;
      return dead.length > 0
        ? [
            `Component ${some(dead)} has died: ${lines} is zero (counting from 0). Try a lower rank, weaker penalties or another start.`,
          ]
        : [];
    });
  });
}
