import { suggest } from '../../../core/base/checks.js';
import { PartwiseError } from '../../../core/base/errors.js';
import { findApproximations } from '../../../core/compiler/derive/approximations.js';
import { bodyOf, chainOf, summandsOf, untransposed } from '../../../core/compiler/language/algebra/index.js';
import { couplesCells, fixedCellsOf } from '../../../core/compiler/language/constraint.js';
import type { Node, Variable } from '../../../core/compiler/language/node.js';
import { DenseMatrix } from '../../../core/numeric/matrix/dense.js';
import type { Matrix } from '../../../core/numeric/matrix/matrix.js';
import { completed } from '../../../core/numeric/matrix/missing-entries.js';
import { toVariableMatrix } from '../../../core/runtime/evaluate.js';
import type { Machine } from '../../../core/runtime/machine.js';
import { type Algorithm, stepsOf } from '../../compile/algorithm.js';
import { type Projected, projectStart, refuseConstraints } from './feasible.js';
import type { Start } from './option.js';
import { randomStart } from './random.js';
import { setsToRelax } from './relax.js';
import { repairStart } from './repair.js';
import { scaleToData } from './scale.js';
import { type Method, structuredPair } from './structured.js';
import { variants, vary } from './variants.js';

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

/** How many times each variant of an own start is tried, if its projection misses a constraint. */
const FEASIBILITY_ROUNDS = 4;

/** The start within its constraints. Projections on nonconvex sets can fail from one point and succeed from another. */
function feasible(variable: Variable, start: DenseMatrix, machine: Machine, seed: number, isOwn: boolean): Projected {
  const first = projectStart(variable, start, machine);
  if (!first.miss) return first;
  const searches = isOwn && variable.constraints.some((own) => couplesCells(own) && !own.traits.convex);
  for (let attempt = 0; searches && attempt < FEASIBILITY_ROUNDS * variants.length; attempt++) {
    const draws = { bindings: machine.bindings, seed, attempt };
    const other = projectStart(variable, vary(variable, start, variants[attempt % variants.length], draws), machine);
    if (!other.miss) return other;
  }
  return refuseConstraints(variable, machine, first.miss, searches);
}

/** Moves the library's own starts into the objective's domain, and warns if that changes a method that was asked for. */
function enterDomain(
  algorithm: Algorithm,
  machine: Machine,
  { init, seed }: { init: Start; seed: number },
  own: ReadonlyMap<Variable, DenseMatrix>,
): string[] {
  const { first, remaining } = repairStart(algorithm, machine, seed, own);
  // A term that reads a given start is refused as the user's, when the fit is set up.
  if (remaining && [...remaining.node.variables].every((variable) => own.has(variable as Variable))) {
    const seen = `The term ${remaining.name} is ${machine.measure(remaining.node).value} at the start`;
    const search =
      'and no feasible start was found at which it is finite, among other draws, supports, signs and scales';
    const advice =
      'Check that the constraints leave room for one, and give it with the option init; under a divergence, the model must be positive wherever the data is';
    throw new PartwiseError('domain', `${seen}, ${search}. ${advice}.`);
  }
  if (!first || typeof init !== 'string' || init === 'random') return [];
  return [`The term ${first.name} is not finite at the start '${init}', so that start was moved into its domain.`];
}

/** Puts a feasible start into the machine, and returns warnings about it. `pilot` stands in for random draws. */
export function placeStart(
  algorithm: Algorithm,
  machine: Machine,
  { init, seed }: { init: Start; seed: number },
  given: ReadonlyMap<Variable, DenseMatrix>,
  pilot: ReadonlyMap<Variable, DenseMatrix> = new Map(),
): string[] {
  const { variables, roots } = algorithm.problem;
  const chosen =
    typeof init === 'string' && init !== 'random' ? structuredStart(init, algorithm, machine, seed) : given;
  const stepOf = (variable: Variable) => stepsOf(algorithm).find((step) => step.variable === variable);
  // The projection on a set that is no cone loses the scale that a pilot fit has found.
  const keepsScale =
    pilot.size > 0 &&
    variables.flatMap((variable) => setsToRelax(variable, algorithm.problem)).every(({ traits }) => traits.cone);
  const own = new Map<Variable, DenseMatrix>();
  const scalable = new Map<Variable, DenseMatrix>();
  const warnings: string[] = [];
  variables.forEach((variable, index) => {
    const start = chosen.get(variable) ?? pilot.get(variable) ?? randomStart(variable, machine.bindings, seed, index);
    const { matrix, hasMoved } = stepOf(variable)?.relaxes
      ? { matrix: start, hasMoved: false }
      : feasible(variable, start, machine, seed, !given.has(variable));
    machine.set(variable, matrix);
    if (!given.has(variable)) own.set(variable, matrix);
    if ((!chosen.has(variable) && !keepsScale) || init === 'kmeans') scalable.set(variable, matrix);
    if (given.has(variable) && hasMoved) {
      warnings.push(
        `The start of ${variable.name} did not meet ${variable.constraints.join(' and ')}, so it was projected.`,
      );
    }
  });
  scaleToData(roots, machine, scalable);
  warnings.push(...enterDomain(algorithm, machine, { init, seed }, own));
  for (const variable of variables.filter((candidate) => chosen.has(candidate))) {
    const isStuck =
      stepOf(variable)?.solver === 'multiplicative' &&
      fixedCellsOf(variable).length === 0 &&
      machine.bindings.anywhere(machine.matrix(variable).data.includes(0));
    if (isStuck)
      warnings.push(
        `The start of ${variable.name} holds zeros, which multiplicative steps never change. Use a positive start, such as 'nndsvda', or another solver.`,
      );
  }
  return warnings;
}
