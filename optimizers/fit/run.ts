import { PartwiseError } from '../../core/base/errors.js';
import type { Variable } from '../../core/compiler/language/node.js';
import type { DenseMatrix } from '../../core/numeric/matrix/dense.js';
import type { Values } from '../../core/runtime/bind.js';
import type { Bindings } from '../../core/runtime/bindings.js';
import { rebuildGraphs } from '../../core/runtime/dynamic-graphs.js';
import { Interpreter } from '../../core/runtime/interpreter.js';
import { checkDomains, chooseBackend, keepingTensors, withMachine } from '../../core/runtime/session.js';
import type { Algorithm } from '../compile/algorithm.js';
import { LEAST_OBJECTIVE } from '../compile/best-iterate.js';
import type { Checkpointer } from './checkpoint/checkpointer.js';
import { readCheckpointOption } from './checkpoint/option.js';
import type { DivergenceError } from './divergence.js';
import { finish } from './finish.js';
import type { Fit } from './fit.js';
import { givenStarts, placeStart } from './initialization/index.js';
import { pilotStart } from './initialization/pilot.js';
import type { FitState } from './loop.js';
import { divergenceOf, iterate, setUp } from './loop.js';
import { type FitOptions, isAborted, readFitOptions, type Settings } from './options.js';
import type { Plan } from './plan.js';
import { prepareMachine } from './prepare-machine.js';
import { type Recovery, recoveryWarnings, type Stage, stageAfter, stagesToTry } from './recovery.js';
import { bindData } from './screen.js';
import { bindSharded } from './sharding/bind.js';
import { chooseStorage } from './storage.js';
import { dataWarnings } from './warnings.js';

/** The checked values of a fit, and the starts that it was given. */
export function bindFit(
  algorithm: Algorithm,
  values: Values,
  settings: Settings,
): { bindings: Bindings; given: Map<Variable, DenseMatrix> } {
  if (settings.shard) return bindSharded(algorithm, values, settings, settings.shard);
  const { problem } = algorithm;
  const given = givenStarts(settings.init, problem.variables);
  return { bindings: bindData(problem, values, given), given };
}

export async function runFit(plan: Plan, values: Values, options: FitOptions): Promise<Fit> {
  const settings = readFitOptions(options);
  const run = (): Promise<Fit> => fitOnce(plan, values, settings);
  return settings.shard?.communicator.group.exclusively(run) ?? run();
}

/** What all stages of one fit share. */
interface Job {
  readonly plan: Plan;
  readonly settings: Settings;
  readonly bindings: Bindings;
  readonly given: ReadonlyMap<Variable, DenseMatrix>;
  readonly pilot: ReadonlyMap<Variable, DenseMatrix>;
  readonly first: Stage;
  readonly checkpointer: Checkpointer | undefined;
  /** Those about the data, the start and the checkpoint. */
  readonly warnings: string[];
  readonly began: number;
}

/** A stage's result. After a blow-up, `fit` holds the best iterate before it. */
type Ending = { fit: Fit; error?: undefined } | { fit: Fit | undefined; error: DivergenceError };

/** Runs one stage: from the start, or from where an `earlier` one ended. */
function runStage(job: Job, stage: Stage, earlier?: Fit): Promise<Ending> {
  const { plan, settings, bindings, warnings } = job;
  const { algorithm, recoveries } = stage;
  const { roots, variables } = algorithm.problem;
  return withMachine(stage.backend, bindings, async (machine) => {
    await prepareMachine(machine, algorithm, settings.threads);
    if (earlier) for (const variable of variables) machine.set(variable, earlier.factors[variable.name]);
    else {
      checkDomains(machine, roots);
      warnings.push(
        ...dataWarnings(algorithm, bindings),
        ...placeStart(algorithm, machine, settings, job.given, job.pilot),
      );
    }
    rebuildGraphs(machine);
    const state: FitState = {
      algorithm,
      recoveries,
      interpreter: new Interpreter(machine),
      termHistory: earlier?.termHistory ?? [],
    };
    setUp(
      state,
      earlier?.history.map(({ objective }) => objective),
    );
    const reason = await iterate(state, settings, job.began, job.checkpointer);
    const all = [...new Set(warnings), ...recoveryWarnings(stage, job.first)];
    if (reason !== 'diverged') return { fit: await finish(plan, state, reason, all) };
    const error = divergenceOf(state);
    if (!algorithm.recovers || error.isUnbounded) throw error;
    const hasBest = Number.isFinite(machine.number(LEAST_OBJECTIVE));
    return { error, fit: hasBest ? await finish(plan, state, 'maxIterations', all) : undefined };
  });
}

/** A recovery that needs more memory than there is, or what no process of a cluster has, or that cannot start from the last point, is passed over. */
const isOutOfReach = (error: unknown): boolean =>
  error instanceof PartwiseError && ['memory', 'unsupported', 'domain'].includes(error.code);

async function recover(
  job: Job,
  stage: Stage,
  ending: Ending,
  after: (recoveries: readonly Recovery[]) => Stage | undefined,
): Promise<Fit> {
  const { fit, error } = ending;
  if (stage.algorithm.recovers && (error || fit.stopReason === 'stalled')) {
    const failure = error
      ? { cause: 'diverged' as const, iteration: error.iteration - 1 }
      : { cause: 'stalled' as const, iteration: fit.iterations };
    for (const next of stagesToTry(stage, failure, after)) {
      const further = await (async () => runStage(job, next, fit))().catch((thrown) => {
        if (!isOutOfReach(thrown)) throw thrown;
      });
      if (further) return recover(job, next, further, after);
    }
  }
  if (error) throw error;
  return fit;
}

async function fitOnce(plan: Plan, values: Values, settings: Settings): Promise<Fit> {
  const { algorithm } = plan;
  const { bindings, given } = bindFit(algorithm, await keepingTensors(settings.backend, values), settings);
  const { backend, warnings } = chooseBackend(settings.backend, algorithm.problem.terms, bindings);
  chooseStorage(algorithm.iteration, bindings);
  const first = { algorithm, backend, recoveries: [] };
  const after = (recoveries: readonly Recovery[]) =>
    stageAfter(first, plan.options, recoveries, settings.backend === undefined);
  const checkpoint = readCheckpointOption(settings.checkpoint);
  let checkpointer: Checkpointer | undefined;
  if (checkpoint) {
    // Loaded on use, which keeps the file formats out of a page's first bundle.
    const { openCheckpointer } = await import('./checkpoint/checkpointer.js');
    const { identityOfFit } = await import('./checkpoint/identity.js');
    const identity = identityOfFit(plan, bindings, backend, settings, given);
    checkpointer = await openCheckpointer(checkpoint, bindings, identity, warnings);
  }
  const began = performance.now();
  const pilot = checkpointer?.resumes ? new Map() : await pilotStart(algorithm, backend, bindings, settings);
  // A pilot fit that was cut short has left another start than a rerun will have.
  const kept = pilot.size > 0 && isAborted(settings) ? undefined : checkpointer;
  const job = { plan, settings, bindings, given, pilot, first, checkpointer: kept, warnings, began };
  const stage = (algorithm.recovers && after(checkpointer?.recoveries ?? [])) || first;
  return recover(job, stage, await runStage(job, stage), after);
}
