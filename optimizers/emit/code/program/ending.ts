// What follows the last iteration: the best iterate, feasibility, and warnings about what has not been reached.
import { plus, times } from '../../../../core/compiler/algorithm/arithmetic.js';
import { routines } from '../../../../core/compiler/algorithm/routines/index.js';
import { abs, call, largest, subtract } from '../../../../core/compiler/language/algebra/index.js';
import { couplesCells } from '../../../../core/compiler/language/constraint.js';
import type { Node } from '../../../../core/compiler/language/node.js';
import { type Algorithm, OBJECTIVE, stepsOf } from '../../../compile/algorithm.js';
import { CLEARLY_BETTER, LEAST_OBJECTIVE, RETURNED_TO, violationOf } from '../../../compile/best-iterate.js';
import { project } from '../../../solvers/projection.js';
import { totalOf } from '../../../solvers/step.js';
import { scalar } from '../expression.js';
import { HISTORY, type Line, onlyIf, report, set } from './lines.js';
import type { Statements } from './statements.js';

/** The shares of the largest entry by which a constraint and an equality may be missed. */
const [FEASIBLE, EQUAL] = [1e-6, 1e-3];

export function endingLines(algorithm: Algorithm, statements: Statements): Line[] {
  const { variables, equalities } = algorithm.problem;
  const { value } = statements.fast;
  const warnIfAbove = (miss: Node, allowed: Node, words: string): Line =>
    onlyIf(scalar('>', value(miss), value(allowed)), report('warn', `${words} by `, value(miss), '.'));
  const worse = value(plus(LEAST_OBJECTIVE, times(CLEARLY_BETTER, abs(LEAST_OBJECTIVE))));
  const returned = onlyIf(
    scalar('and', scalar('>', RETURNED_TO, 0), scalar('>', OBJECTIVE.value, worse)),
    report('warn', 'The factors are those of an earlier, better iteration.'),
  );
  const relaxed = stepsOf(algorithm).filter(({ relaxes, variable }) => relaxes && variable.constraints.length > 0);
  const objective = scalar('sum_of', statements.summandsOf(totalOf(algorithm.terms)));
  const projections = onlyIf(
    scalar('>', scalar('length', HISTORY), 1),
    ...relaxed.map(({ variable }) => set(variable, value(project(variable, variable)))),
    set(HISTORY, scalar('amended', HISTORY, objective)),
  );
  // Several sets may have no point in common.
  const misses = variables
    .filter(({ constraints }) => constraints.filter(({ name }) => name !== 'nonnegative').length > 1)
    .flatMap((variable) =>
      variable.constraints.filter(couplesCells).map((constraint) => {
        const nearest = call(routines.project([constraint]), variable.dims, [variable]);
        const [miss, size] = [subtract(nearest, variable), variable].map((matrix) => largest(abs(matrix)));
        return warnIfAbove(miss, times(FEASIBLE, size), `${variable.name} misses the constraint ${constraint}`);
      }),
    );
  return [
    ...(algorithm.fallback.length > 0 ? [...statements.lines(algorithm.fallback), returned] : []),
    ...(relaxed.length > 0 ? [projections] : []),
    ...misses,
    ...equalities.map((equality) => {
      const { violation, size } = violationOf(equality);
      return warnIfAbove(violation, times(EQUAL, size), `The equality ${equality} is still violated`);
    }),
  ];
}
