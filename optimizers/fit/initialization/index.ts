import { suggest } from '../../../core/base/checks.js';
import { PartwiseError } from '../../../core/base/errors.js';
import { findApproximations } from '../../../core/compiler/derive/approximations.js';
import { bodyOf, chainOf, summandsOf, untransposed } from '../../../core/compiler/language/algebra/index.js';
import { couplesCells, entryBounds, fixedCellsOf } from '../../../core/compiler/language/constraint.js';
import type { Node, Variable } from '../../../core/compiler/language/node.js';
import { DenseMatrix } from '../../../core/numeric/matrix/dense.js';
import type { Matrix } from '../../../core/numeric/matrix/matrix.js';
import { completed } from '../../../core/numeric/matrix/missing-entries.js';
import { firstOutside } from '../../../core/numeric/matrix/scan.js';
import { toVariableMatrix } from '../../../core/runtime/evaluate.js';
import type { Machine } from '../../../core/runtime/machine.js';
import { type Algorithm, stepsOf } from '../../compile/algorithm.js';
import { nearestFeasible } from '../nearest.js';
import { FEASIBLE } from '../results.js';
import type { Start } from './option.js';
import { randomStart } from './random.js';
import { scaleToData } from './scale.js';
import { type Method, structuredPair } from './structured.js';

export type { Start };

/** The matrices of a start that is given, checked and copied. */
export function givenStarts(
  init: Start,
  variables: readonly Variable[],
  read = toVariableMatrix,
): Map<Variable, DenseMatrix> {
  if (typeof init === 'string') return new Map();
  const names = variables.map(({ name }) => name);
  return new Map(
    Object.entries(init).map(([name, value]) => {
      const variable = variables[names.indexOf(name)];
      if (variable) return [variable, read(variable, value)];
      const seen = `The option init names '${name}', which is no variable of the problem`;
      throw new PartwiseError('name', `${seen}. ${suggest(name, names)}`);
    }),
  );
}

/** The values that a product approximates, with stand-ins for missing cells. */
function targetMatrix(target: Node, machine: Machine): Matrix {
  const leaf = untransposed(target);
  if (leaf.kind !== 'data') return machine.matrix(target);
  const constant = machine.bindings.constant(target);
  if (!leaf.traits.missing || constant.rows * constant.columns === 0) return constant;
  const matrix = completed(machine.bindings.matrices.get(leaf.name) as Matrix);
  return leaf === target ? matrix : matrix.transpose();
}

/** Starts for the outer factors of each product that approximates data. */
function structuredStart(
  method: Method,
  algorithm: Algorithm,
  machine: Machine,
  seed: number,
): Map<Variable, DenseMatrix> {
  const starts = new Map<Variable, DenseMatrix>();
  const { bindings } = machine;
  for (const { target, model } of findApproximations(algorithm.problem.roots)) {
    for (const chain of summandsOf(model)
      .map((summand) => chainOf(bodyOf(summand)))
      .filter(({ length }) => length > 1)) {
      const ends = [chain[0], chain[chain.length - 1]].map((factor, side) => {
        const variable = untransposed(factor);
        if (variable.kind !== 'variable' || starts.has(variable)) return undefined;
        const isTransposed = (variable === factor) === (side === 1);
        return { variable, isTransposed, rank: bindings.sizeOf(factor.dims[1 - side]) };
      });
      if (ends.every((end) => !end)) continue;
      const rank = Math.max(...ends.map((end) => end?.rank ?? 0));
      const pair = structuredPair(method, targetMatrix(target, machine), target.dims, {
        rank,
        seed,
        partition: bindings.partition,
      });
      ends.forEach((end, side) => {
        if (!end || starts.has(end.variable)) return;
        const source = side === 0 ? pair.left : pair.right;
        const factor = DenseMatrix.from(source.rows, end.rank, (i, j) => source.data[i * rank + j]);
        starts.set(end.variable, end.isTransposed ? factor.transpose() : factor);
      });
    }
  }
  if (starts.size > 0) return starts;
  throw new PartwiseError(
    'option',
    `The start '${method}' needs data that is approximated by a product with a variable at one end, such as X − W H. Use 'random', or give the matrices.`,
  );
}

/** The start within its constraints, and whether that has moved it by more than rounding. */
function feasible(variable: Variable, matrix: DenseMatrix, machine: Machine): [DenseMatrix, boolean] {
  const { bindings } = machine;
  const [low, high] = entryBounds(variable.constraints);
  const isSimple = !variable.constraints.some(couplesCells) && fixedCellsOf(variable).length === 0;
  if (isSimple && !bindings.anywhere(firstOutside(matrix.data, low, high) >= 0)) return [matrix, false];
  const { projected, distance, size, misses } = nearestFeasible(machine, variable, matrix);
  const [constraint, miss] = misses.find(([, amount]) => !(amount <= FEASIBLE * size)) ?? [];
  if (!constraint) return [projected, distance > FEASIBLE * size];
  const shape = variable.dims.map((dimension) => bindings.sizeOf(dimension)).join(' × ');
  const seen = `No ${shape} value of ${variable.name} was found that meets ${variable.constraints.join(' and ')}`;
  throw new PartwiseError(
    'value',
    `${seen}: the nearest misses ${constraint} by ${miss?.toPrecision(3)}. Loosen or drop one of them.`,
  );
}

/** Puts a feasible start into the machine, and returns warnings about it. */
export function placeStart(
  algorithm: Algorithm,
  machine: Machine,
  { init, seed }: { init: Start; seed: number },
  given: ReadonlyMap<Variable, DenseMatrix>,
): string[] {
  const { variables, roots } = algorithm.problem;
  const chosen =
    typeof init === 'string' && init !== 'random' ? structuredStart(init, algorithm, machine, seed) : given;
  const scalable = new Map<Variable, DenseMatrix>();
  const warnings: string[] = [];
  variables.forEach((variable, index) => {
    const step = stepsOf(algorithm).find((candidate) => candidate.variable === variable);
    const start = chosen.get(variable) ?? randomStart(variable, machine.bindings, seed, index);
    const [matrix, hasMoved] = step?.relaxes ? [start, false] : feasible(variable, start, machine);
    machine.set(variable, matrix);
    if (!chosen.has(variable) || init === 'kmeans') scalable.set(variable, matrix);
    if (given.has(variable) && hasMoved) {
      warnings.push(
        `The start of ${variable.name} did not meet ${variable.constraints.join(' and ')}, so it was projected.`,
      );
    }
    if (
      step?.solver === 'multiplicative' &&
      fixedCellsOf(variable).length === 0 &&
      chosen.has(variable) &&
      machine.bindings.anywhere(matrix.data.includes(0))
    ) {
      warnings.push(
        `The start of ${variable.name} holds zeros, which multiplicative steps never change. Use a positive start, such as 'nndsvda', or another solver.`,
      );
    }
  });
  scaleToData(roots, machine, scalable);
  return warnings;
}
