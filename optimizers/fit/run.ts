import { PartwiseError } from '../../core/base/errors.js';
import { isScalar, type Variable } from '../../core/compiler/language/node.js';
import { planningSizes } from '../../core/compiler/lower/layout.js';
import type { DenseMatrix } from '../../core/numeric/matrix/dense.js';
import { isAllFinite } from '../../core/numeric/matrix/matrix.js';
import type { Values } from '../../core/runtime/bind.js';
import type { Bindings } from '../../core/runtime/bindings.js';
import { rebuildGraphs } from '../../core/runtime/dynamic-graphs.js';
import { checkDomains, chooseBackend, withMachine } from '../../core/runtime/session.js';
import type { Schedule } from '../compile/schedule.js';
import { fixedNodes } from '../solvers/projection.js';
import { watchBestIterate } from './best-iterate.js';
import { openKeeper } from './checkpoint/checkpointer.js';
import { readCheckpointOption } from './checkpoint/option.js';
import { factsOf } from './checkpoint/snapshot.js';
import { Fit } from './fit.js';
import { givenStarts, placeStart } from './initialization/index.js';
import { iterationOf, withSizes } from './iteration.js';
import { iterate } from './loop.js';
import { type FitOptions, readFitOptions, type Settings } from './options.js';
import type { Plan } from './plan.js';
import { finalTerms, makeFeasible, measureViolations, readFactors, sumOf } from './results.js';
import { bindData } from './screen.js';
import { bindOnRanks } from './sharding/bind.js';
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
  if (settings.shard) return bindOnRanks(schedule, values, settings, settings.shard);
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
  const { roots, variables } = plan.schedule.problem;
  const { bindings, given } = bindFit(plan.schedule, values, settings);
  const { backend, warnings } = chooseBackend(settings.backend, bindings);
  const schedule = withSizes(plan.schedule, planningSizes(bindings));
  const iteration = iterationOf(schedule);
  chooseStorage(iteration.work, bindings);
  if (bindings.partition) checkSteps(schedule, iteration.work, bindings, bindings.partition.along);
  return withMachine(backend, bindings, async (machine) => {
    await machine.prepare(
      iteration.work,
      [...roots.filter(isScalar), ...variables.flatMap(fixedNodes)],
      settings.threads,
    );
    checkDomains(machine, roots);
    const checkpoint = readCheckpointOption(settings.checkpoint);
    const keeper =
      checkpoint && (await openKeeper(checkpoint, machine, factsOf(schedule, machine, settings, given), warnings));
    warnings.push(...dataWarnings(schedule, bindings), ...placeStart(schedule, machine, settings, given));
    rebuildGraphs(machine);
    const best = watchBestIterate(schedule, machine);
    const { history, termHistory, stopReason } = await iterate({
      schedule,
      iteration,
      machine,
      settings,
      best,
      keeper,
    });
    const iterations = history.length - 1;
    const wentBack = stopReason === 'converged' ? undefined : best?.settle(history[iterations].objective);
    if (wentBack) warnings.push(wentBack);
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
    if (!wentBack) history[iterations] = { iteration: iterations, objective };
    const all = [
      ...schedule.warnings,
      ...warnings,
      ...equalities.warnings,
      ...deadComponentWarnings(schedule, factors, bindings.partition),
    ];
    return new Fit({
      factors,
      objective,
      terms,
      violations: equalities.violations,
      history,
      termHistory: wentBack ? termHistory : endedWith(termHistory, { iteration: iterations, terms }),
      iterations,
      stopReason,
      warnings: all,
      plan,
      bindings: bindings.alone(),
    });
  });
}
