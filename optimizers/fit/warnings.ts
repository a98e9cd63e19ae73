import type { DenseMatrix } from '../../core/data/dense.js';
import { largestMagnitude, type Matrix } from '../../core/data/matrix.js';
import { SparseMatrix } from '../../core/data/sparse.js';
import { findApproximations } from '../../core/derive/approximations.js';
import { bodyOf, chainOf, summandsOf } from '../../core/language/algebra/index.js';
import { make } from '../../core/language/intern.js';
import { show } from '../../core/language/print/print.js';
import type { Bindings } from '../../core/runtime/bindings.js';
import { magnitudeOf } from '../../core/runtime/check-data.js';
import type { Schedule } from '../compile/schedule.js';

const some = (indices: readonly number[]): string =>
  `${indices.slice(0, 8).join(', ')}${indices.length > 8 ? `, … (${indices.length} in all)` : ''}`;

/** The largest magnitude in each row, and in each column. */
function lineMagnitudes(matrix: Matrix): [Float64Array, Float64Array] {
  const [rows, columns] = [new Float64Array(matrix.rows), new Float64Array(matrix.columns)];
  const note = (value: number, i: number, j: number): number => {
    const size = Math.abs(value);
    if (size > rows[i]) rows[i] = size;
    if (size > columns[j]) columns[j] = size;
    return value;
  };
  if (matrix instanceof SparseMatrix) matrix.mapStored(note);
  else
    for (let i = 0; i < matrix.rows; i++)
      for (let j = 0; j < matrix.columns; j++) note(matrix.data[i * matrix.columns + j], i, j);
  return [rows, columns];
}

const indicesUpTo = (sizes: Float64Array, most: number): number[] =>
  Array.from(sizes.keys()).filter((index) => sizes[index] <= most);

/** What is odd about the data: nothing to fit, a rank that cannot help, lines with nothing observed. */
export function dataWarnings({ problem, ranks }: Schedule, bindings: Bindings): string[] {
  const warnings = findApproximations(problem.roots).flatMap(({ target, model }) => {
    const data = target.kind === 'data' ? bindings.matrices.get(target.name) : undefined;
    if (data && magnitudeOf(data) === 0)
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
  for (const leaf of problem.leaves.filter((candidate) => candidate.kind === 'data' && candidate.traits.missing)) {
    lineMagnitudes(bindings.constant(make({ kind: 'observed' }, leaf.dims, [leaf]))).forEach((sizes, axis) => {
      const empty = indicesUpTo(sizes, 0);
      if (empty.length > 0)
        warnings.push(
          `${leaf.name} has nothing observed in ${axis === 0 ? 'row' : 'column'} ${some(empty)}, so the values fitted there are arbitrary.`,
        );
    });
  }
  return [...new Set(warnings)];
}

/** A component counts as dead when all its entries are below this share of the factor's largest. */
const DEAD = 1e-10;

export function deadComponentWarnings(
  { problem, ranks }: Schedule,
  factors: Readonly<Record<string, DenseMatrix>>,
): string[] {
  return problem.variables.flatMap(({ name, dims }) => {
    if (dims.includes('1') || dims.every((dimension) => !ranks.has(dimension))) return [];
    const least = DEAD * largestMagnitude(factors[name]);
    return lineMagnitudes(factors[name]).flatMap((sizes, axis) => {
      const dead = ranks.has(dims[axis]) ? indicesUpTo(sizes, least) : [];
      const lines = `${axis === 0 ? 'row' : 'column'} ${some(dead)} of ${name}`;
      return dead.length > 0
        ? [
            `Component ${some(dead)} has died: ${lines} is zero (counting from 0). Try a lower rank, weaker penalties or another start.`,
          ]
        : [];
    });
  });
}
