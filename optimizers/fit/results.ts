import type { Slot, Variable } from '../../core/compiler/language/node.js';
import { DenseMatrix } from '../../core/numeric/matrix/dense.js';
import type { Machine } from '../../core/runtime/machine.js';
import { withMachine } from '../../core/runtime/session.js';
import { type Algorithm, stepsOf } from '../compile/algorithm.js';
import { violationOf } from '../compile/best-iterate.js';
import { nearestFeasible } from './nearest.js';

export type Factors = Readonly<Record<string, DenseMatrix>>;

export function readFactors(
  machine: Machine,
  variables: readonly Variable[],
  slotOf: (variable: Variable) => Slot = (variable) => variable,
): Factors {
  return Object.fromEntries(
    variables.map((variable) => {
      const { rows, columns, data } = machine.matrix(slotOf(variable));
      const [rowNames, columnNames] = variable.dims.map((dimension) => machine.bindings.namesAlong(dimension));
      return [variable.name, new DenseMatrix(rows, columns, data, { rowNames, columnNames })];
    }),
  );
}

/** A constraint counts as met when it is missed by less than this share of the largest entry. */
export const FEASIBLE = 1e-6;
const EQUAL = 1e-3;

/** Projects each factor in float64, which mends the backend's rounding and ends a step that relaxed a constraint. */
export function makeFeasible(algorithm: Algorithm, machine: Machine, factors: Factors): string[] {
  return algorithm.problem.variables.flatMap((variable) => {
    if (variable.constraints.every(({ name }) => name === 'nonnegative')) return [];
    const matrix = factors[variable.name];
    const { projected, distance, size, misses } = nearestFeasible(machine, variable, matrix);
    matrix.data.set(projected.data);
    if (distance > 4 * machine.epsilon * size) machine.set(variable, projected);
    const relaxed =
      stepsOf(algorithm).some((step) => step.variable === variable && step.relaxes) && distance > EQUAL * size;
    return [
      ...(relaxed
        ? [
            `${variable.name} was projected on its constraints at the end, which moved a cell by ${distance.toPrecision(3)}. To keep it as the rule left it, state the constraint with subjectTo.`,
          ]
        : []),
      ...misses
        .filter(([, miss]) => miss > FEASIBLE * size)
        .map(
          ([constraint, miss]) =>
            `${variable.name} still misses the constraint ${constraint} by ${miss.toPrecision(3)}.`,
        ),
    ];
  });
}

/** What remains of each equality, with a warning where that is not small. */
export function measureViolations(
  algorithm: Algorithm,
  machine: Machine,
): { violations: Record<string, number>; warnings: string[] } {
  const measured = algorithm.problem.equalities.map((equality) => {
    const { violation, size } = violationOf(equality);
    return { name: String(equality), miss: machine.number(violation), size: machine.number(size) };
  });
  return {
    violations: Object.fromEntries(measured.map(({ name, miss }) => [name, miss])),
    warnings: measured
      .filter(({ miss, size }) => miss > EQUAL * size)
      .map(
        ({ name, miss }) =>
          `The equality ${name} is still violated by ${miss.toPrecision(3)} in its worst cell. Raise maxIterations, or check that it can be met.`,
      ),
  };
}

export function measureTerms(
  { terms }: Algorithm,
  machine: Machine,
): { shares: Record<string, number>; roundingError: number } {
  const measured = terms.map(({ name, node }) => ({ name, node, ...machine.measureWell(node) }));
  return {
    shares: Object.fromEntries(
      measured.map(({ name, node, value }) => [name, node.nonnegative ? Math.max(0, value) : value]),
    ),
    roundingError: measured.reduce((sum, { roundingError }) => sum + roundingError, 0),
  };
}

export const sumOf = (shares: Readonly<Record<string, number>>): number =>
  Object.values(shares).reduce((sum, share) => sum + share, 0);

/** Each term's share of the objective, computed again in float64 if float32 has left too few digits. */
export async function finalTerms(
  algorithm: Algorithm,
  machine: Machine,
  factors: Factors,
): Promise<Record<string, number>> {
  const { shares, roundingError } = measureTerms(algorithm, machine);
  if (machine.engine.bytesPerValue === 8 || roundingError <= 3e-5 * Math.abs(sumOf(shares))) return shares;
  return withMachine('float64', machine.bindings, (precise) => {
    for (const variable of algorithm.problem.variables) precise.set(variable, factors[variable.name]);
    return measureTerms(algorithm, precise).shares;
  });
}
