import { PartwiseError } from '../../core/base/errors.js';
import { workOf } from '../../core/compiler/algorithm/traversal.js';
import { isScalar, type Variable } from '../../core/compiler/language/node.js';
import { planningSizes } from '../../core/compiler/lower/layout.js';
import type { DenseMatrix } from '../../core/numeric/matrix/dense.js';
import { isAllFinite } from '../../core/numeric/matrix/matrix.js';
import type { Values } from '../../core/runtime/bind.js';
import type { Bindings } from '../../core/runtime/bindings.js';
import { rebuildGraphs } from '../../core/runtime/dynamic-graphs.js';
import { Interpreter } from '../../core/runtime/interpreter.js';
import { checkDomains, chooseBackend, withMachine } from '../../core/runtime/session.js';
import { RETURNED_TO } from '../compile/best-iterate.js';
import type { Schedule } from '../compile/schedule.js';
import { fixedNodes } from '../solvers/projection.js';
import { openCheckpointer } from './checkpoint/checkpointer.js';
import { identityOfFit } from './checkpoint/identity.js';
import { readCheckpointOption } from './checkpoint/option.js';
import type { StopReason } from './fit.js';
import { Fit } from './fit.js';
import { givenStarts, placeStart } from './initialization/index.js';
import type { FitState } from './loop.js';
import { iterate } from './loop.js';
import { type FitOptions, readFitOptions, type Settings } from './options.js';
import type { Plan } from './plan.js';
import { finalTerms, makeFeasible, measureViolations, readFactors, sumOf } from './results.js';
import { bindData } from './screen.js';
import { bindSharded } from './sharding/bind.js';
import { checkSteps } from './sharding/refusals.js';
import { chooseStorage } from './storage.js';
import { endedWith } from './term-history.js';
import { dataWarnings, deadComponentWarnings } from './warnings.js';

/** The checked values of a fit, and the starts that it was given. */
export function bindFit(
  schedule: Schedule,
  values: Values,
  settings: Settings,
): { bindings: Bindings; given: Map<Variable, DenseMatrix> } {
  if (settings.shard) return bindSharded(schedule, values, settings, settings.shard);
  const { problem } = schedule;
  const given = givenStarts(settings.init, problem.variables);
  return { bindings: bindData(problem, values, given), given };
}

export async function runFit(plan: Plan, values: Values, options: FitOptions): Promise<Fit> {
  const settings = readFitOptions(options);
  const run = (): Promise<Fit> => fitOnce(plan, values, settings);
  return settings.shard?.communicator.group.exclusively(run) ?? run();
}

async function fitOnce(plan: Plan, values: Values, settings: Settings): Promise<Fit> {
  const { schedule } = plan;
  const { roots, variables } = schedule.problem;
  const { bindings, given } = bindFit(schedule, values, settings);
  const { backend, warnings } = chooseBackend(settings.backend, bindings);
  const work = workOf(schedule.iteration, planningSizes(bindings).sizeOf);
  chooseStorage(work, bindings);
  if (bindings.partition) checkSteps(schedule, work, bindings, bindings.partition.along);
  return withMachine(backend, bindings, async (machine) => {
    await machine.prepare(work, [...roots.filter(isScalar), ...variables.flatMap(fixedNodes)], settings.threads);
    checkDomains(machine, roots);
    const checkpoint = readCheckpointOption(settings.checkpoint);
    const checkpointer =
      checkpoint &&
      (await openCheckpointer(checkpoint, machine, identityOfFit(plan, machine, settings, given), warnings));
    warnings.push(...dataWarnings(schedule, bindings), ...placeStart(schedule, machine, settings, given));
    rebuildGraphs(machine);
    const state: FitState = { schedule, interpreter: new Interpreter(machine), termHistory: [] };
    return finish(plan, state, await iterate(state, settings, checkpointer), warnings);
  });
}

/** Reads the result out of the machine, and checks it in float64. */
async function finish(plan: Plan, state: FitState, stopReason: StopReason, warnings: string[]): Promise<Fit> {
  const { schedule, interpreter, termHistory } = state;
  const { machine } = interpreter;
  const { variables } = schedule.problem;
  const history = interpreter.history.map((objective, iteration) => ({ iteration, objective }));
  const iterations = history.length - 1;
  if (stopReason !== 'converged') interpreter.run(schedule.fallback);
  const returnedTo = machine.number(RETURNED_TO);
  if (returnedTo > 0)
    warnings.push(
      `ADMM had not settled, so the factors are those of iteration ${returnedTo}, which had the least objective.`,
    );
  const factors = readFactors(machine, variables);
  const broken = variables.find(({ name }) => !isAllFinite(factors[name]));
  if (broken)
    throw new PartwiseError(
      'diverged',
      `${broken.name} is no longer finite after ${iterations} iterations, although the objective is. Bound it with a constraint or a penalty.`,
    );
  if (iterations > 0) warnings.push(...makeFeasible(schedule, machine, factors));
  const equalities = measureViolations(schedule, machine);
  const terms = await finalTerms(schedule, machine, factors);
  const objective = sumOf(terms);
  if (returnedTo === 0) history[iterations] = { iteration: iterations, objective };
  const dead = deadComponentWarnings(schedule, factors, machine.bindings.partition);
  return new Fit({
    factors,
    objective,
    terms,
    violations: equalities.violations,
    history,
    termHistory: returnedTo > 0 ? termHistory : endedWith(termHistory, { iteration: iterations, terms }),
    iterations,
    stopReason,
    warnings: [...schedule.warnings, ...warnings, ...equalities.warnings, ...dead],
    plan,
    bindings: machine.bindings.alone(),
  });
}
