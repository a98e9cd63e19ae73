import { PartwiseError } from '../../core/base/errors.js';
import { isAllFinite } from '../../core/numeric/matrix/matrix.js';
import { OBJECTIVE } from '../compile/algorithm.js';
import { CLEARLY_BETTER, LEAST_OBJECTIVE, RETURNED_TO } from '../compile/best-iterate.js';
import { OBJECTIVE_SIZE, STATIONARITY } from '../compile/certificate.js';
import { canDeferCertificate, deferCertificate } from './deferred-certificate.js';
import { Fit, type StopReason } from './fit.js';
import type { FitState } from './loop.js';
import type { Plan } from './plan.js';
import { finalTerms, makeFeasible, measureViolations, readFactors, sumOf } from './results.js';
import { stallWarning } from './stall-warning.js';
import { endedWith } from './term-history.js';
import { deadComponentWarnings } from './warnings.js';

/** Reads the result out of the machine, and checks it in float64. */
export async function finish(
  plan: Plan,
  state: FitState,
  ending: StopReason,
  earlier: readonly string[],
): Promise<Fit> {
  const { algorithm, interpreter, termHistory } = state;
  const { machine } = interpreter;
  const { variables } = algorithm.problem;
  const history = interpreter.history.map((objective, iteration) => ({ iteration, objective }));
  const iterations = history.length - 1;
  const last = machine.number(OBJECTIVE.value);
  interpreter.run(algorithm.fallback);
  const returnedTo = machine.number(RETURNED_TO) - 1;
  const least = machine.number(LEAST_OBJECTIVE);
  const isDeferred =
    (ending === 'maxIterations' || ending === 'aborted') &&
    returnedTo < 0 &&
    canDeferCertificate(algorithm, machine.bindings);
  if (ending !== 'converged' && !isDeferred) interpreter.run(algorithm.certificate);
  const margin = CLEARLY_BETTER * Math.max(Math.abs(least), machine.number(OBJECTIVE_SIZE));
  const isClearlyBetter = returnedTo >= 0 && !(last <= least + margin);
  // The certificate was that of the last iterate, which says nothing of a clearly better one.
  const stopReason = ending === 'converged' && isClearlyBetter ? 'stalled' : ending;
  if (stopReason !== ending) interpreter.run(algorithm.certificate);
  const measured = algorithm.certificate.length > 0 ? machine.number(STATIONARITY) : undefined;
  const warnings = [...earlier];
  if (isClearlyBetter)
    warnings.push(
      `The steps had left their best point, so the factors are those of iteration ${returnedTo}, which had the least objective.`,
    );
  if (stopReason === 'stalled') warnings.push(stallWarning(algorithm, machine));
  const factors = readFactors(machine, variables);
  const broken = variables.find(({ name }) => !isAllFinite(factors[name]));
  if (broken)
    throw new PartwiseError(
      'diverged',
      `${broken.name} is no longer finite after ${iterations} iterations, although the objective is. Bound it with a constraint or a penalty.`,
    );
  if (iterations > 0) warnings.push(...makeFeasible(algorithm, machine, factors));
  const equalities = measureViolations(algorithm, machine);
  const terms = await finalTerms(algorithm, machine, factors);
  const objective = sumOf(terms);
  if (returnedTo < 0) history[iterations] = { iteration: iterations, objective };
  const dead = deadComponentWarnings(algorithm, factors, machine.bindings.partition);
  const stationarity = isDeferred ? deferCertificate(algorithm, machine, factors) : measured;
  return new Fit({
    factors,
    objective,
    terms,
    violations: equalities.violations,
    history,
    termHistory: returnedTo >= 0 ? termHistory : endedWith(termHistory, { iteration: iterations, terms }),
    iterations,
    stopReason,
    stationarity,
    warnings: [...algorithm.warnings, ...warnings, ...equalities.warnings, ...dead],
    plan,
    bindings: machine.bindings.alone(),
  });
}
