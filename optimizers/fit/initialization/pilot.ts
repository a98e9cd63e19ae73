// Where a random start leads to poor local minima, a short pilot fit of an easier problem gives the start: one without the
// nonconvex sets, on data without heavy lines.

import { PartwiseError } from '../../../core/base/errors.js';
import { createRandom, streams } from '../../../core/base/random.js';
import type { Variable } from '../../../core/compiler/language/node.js';
import type { Backend } from '../../../core/numeric/engines/engine.js';
import type { DenseMatrix } from '../../../core/numeric/matrix/dense.js';
import { isAllFinite } from '../../../core/numeric/matrix/matrix.js';
import type { Bindings } from '../../../core/runtime/bindings.js';
import { rebuildGraphs } from '../../../core/runtime/dynamic-graphs.js';
import { Interpreter } from '../../../core/runtime/interpreter.js';
import type { Machine } from '../../../core/runtime/machine.js';
import { checkDomains, withMachine } from '../../../core/runtime/session.js';
import type { Algorithm } from '../../compile/algorithm.js';
import { scalings } from '../../solvers/start.js';
import { iterate, setUp } from '../loop.js';
import type { Settings } from '../options.js';
import { prepareMachine } from '../prepare-machine.js';
import { type Factors, readFactors } from '../results.js';
import { deadComponentWarnings } from '../warnings.js';
import { balance, scaleLines } from './balance.js';
import { placeStart } from './index.js';
import { uniformPart } from './random.js';
import { relaxationOf, setsToRelax } from './relax.js';

/** The pilot's budget is its own, so that a start does not depend on `maxIterations` or `tolerance`. */
const BUDGET = { maxIterations: 200, tolerance: 1e-6 };

/** A convex relaxation ends at one point from every seed. Cells move by up to this share, so that seeds break near ties differently. */
const JITTER = 0.25;

/** A product that is this many times smaller than its data has collapsed. */
const COLLAPSED = 30;

/** A penalty weighs more against balanced data, and can draw the factors to zero. That is a saddle which no fit would leave. */
const hasCollapsed = ({ problem: { roots, variables } }: Algorithm, machine: Machine): boolean =>
  scalings(roots, variables).some(({ factors, ratio }) => factors.length > 1 && machine.number(ratio) > COLLAPSED);

/** The factors after a short fit from a random start, unless that fails or loses a component. */
function fitBriefly(algorithm: Algorithm, backend: Backend, bindings: Bindings, settings: Settings) {
  const { variables } = algorithm.problem;
  return withMachine(backend, bindings, async (machine): Promise<Factors | undefined> => {
    await prepareMachine(machine, algorithm, settings.threads);
    placeStart(algorithm, machine, settings, new Map());
    rebuildGraphs(machine);
    const state = { algorithm, recoveries: [], interpreter: new Interpreter(machine), termHistory: [] };
    setUp(state);
    const quiet = { ...settings, ...BUDGET, onProgress: undefined, progressBar: false };
    if ((await iterate(state, quiet, performance.now())) === 'diverged') return undefined;
    state.interpreter.run(algorithm.fallback);
    const factors = readFactors(machine, variables);
    if (bindings.anywhere(!Object.values(factors).every(isAllFinite))) return undefined;
    if (hasCollapsed(algorithm, machine)) return undefined;
    return deadComponentWarnings(algorithm, factors, bindings.partition).length > 0 ? undefined : factors;
  }).catch((error) => {
    // If the fault is the problem's own, the fit itself will report it.
    if (error instanceof PartwiseError && error.code !== 'backend') return undefined;
    throw error;
  });
}

/** The start that a pilot fit gives, not yet projected. It is empty where none is needed. */
export async function pilotStart(
  algorithm: Algorithm,
  backend: Backend,
  bindings: Bindings,
  settings: Settings,
): Promise<Map<Variable, DenseMatrix>> {
  const starts = new Map<Variable, DenseMatrix>();
  if (settings.init !== 'random') return starts;
  const { problem } = algorithm;
  const relaxation = relaxationOf(algorithm);
  const { bindings: balanced, divisors } = balance(problem, bindings);
  if (!relaxation && divisors.size === 0) return starts;
  await withMachine(backend, bindings, (machine) => checkDomains(machine, problem.roots));
  const factors = await fitBriefly(relaxation ?? algorithm, backend, balanced, settings);
  problem.variables.forEach((variable, index) => {
    let matrix = factors?.[variable.name];
    if (!matrix) return;
    for (const [dimension, own] of divisors)
      if (variable.dims.includes(dimension)) matrix = scaleLines(matrix, variable.dims.indexOf(dimension), own);
    if (relaxation && setsToRelax(variable, problem).length > 0) {
      const { data } = uniformPart(
        variable.dims,
        bindings,
        createRandom(settings.seed, streams.jitter + index),
        bindings.partition,
      );
      for (let cell = 0; cell < data.length; cell++) matrix.data[cell] *= 1 + JITTER * (2 * data[cell] - 1);
    }
    starts.set(variable, matrix);
  });
  return starts;
}
