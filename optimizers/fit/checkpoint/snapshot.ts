import { state } from '../../../core/compiler/language/algebra/index.js';
import type { Dims } from '../../../core/compiler/language/dimensions.js';
import { isDynamicGraph, type Slot } from '../../../core/compiler/language/node.js';
import { damaged } from '../../../core/io/common/limits.js';
import type { DenseMatrix } from '../../../core/numeric/matrix/dense.js';
import { SparseMatrix } from '../../../core/numeric/matrix/sparse.js';
import { magnitudesOn } from '../../../core/runtime/magnitudes.js';
import { KKT_WORKSPACE } from '../../solvers/kkt-residual.js';
import { digestOfSteps } from '../digests.js';
import type { FitState } from '../loop.js';
import { setUp } from '../loop.js';
import type { Snapshot } from './file.js';
import type { Origin } from './identity.js';

export function takeSnapshot(
  { interpreter: { machine, history }, termHistory, algorithm, recoveries }: FitState,
  origin: Origin,
): Snapshot {
  const { bindings, engine } = machine;
  const slots = machine.slots();
  return {
    ...origin,
    steps: recoveries.length > 0 ? digestOfSteps(algorithm) : origin.steps,
    recoveries,
    history: Float64Array.from(history),
    termHistory,
    variables: Object.fromEntries(
      slots.filter(({ kind }) => kind === 'variable').map((slot) => [slot.name, machine.matrix(slot)]),
    ),
    states: slots.flatMap((slot) => {
      if (slot.kind !== 'state' || slot.owner === KKT_WORKSPACE) return [];
      const { name, owner, dims, signed } = slot;
      return [{ name, owner, dims, signed, value: machine.matrix(slot) }];
    }),
    graphs: Object.fromEntries(
      bindings.leaves.filter(isDynamicGraph).map((leaf) => [leaf.name, bindings.constant(leaf)]),
    ),
    rounding: magnitudesOn(engine).save(),
  };
}

/**
 * Puts a snapshot into a fit that has been set up. Where the steps are not those that wrote it, the solvers start afresh
 * from its factors.
 */
export function restoreSnapshot(fit: FitState, snapshot: Snapshot, hasSameSteps: boolean): void {
  const { interpreter, algorithm } = fit;
  const { machine } = interpreter;
  const own = machine.bindings.alone();
  const write = (slot: Slot, value: DenseMatrix | undefined): void => {
    const shape = slot.dims.map((dimension) => own.sizeOf(dimension)).join(' × ');
    if (!value || `${value.rows} × ${value.columns}` !== shape)
      throw damaged(`it has no ${shape} value of ${slot.name}`);
    machine.set(slot, value);
  };
  for (const leaf of own.leaves.filter(isDynamicGraph)) {
    const [graph, present] = [snapshot.graphs[leaf.name], own.constant(leaf) as SparseMatrix];
    const fits = graph instanceof SparseMatrix && graph.values.length === present.values.length;
    if (!fits || graph.rows !== present.rows || graph.columns !== present.columns)
      throw damaged(`it has no graph ${leaf.name} of the right size`);
    machine.replaceGraph(leaf, graph);
  }
  const variables = hasSameSteps
    ? machine.slots().filter(({ kind }) => kind === 'variable')
    : algorithm.problem.variables;
  for (const variable of variables) write(variable, snapshot.variables[variable.name]);
  if (hasSameSteps) {
    for (const { name, owner, dims, signed, value } of snapshot.states)
      write(state(name, owner, dims as Dims, signed), value);
    magnitudesOn(machine.engine).restore(snapshot.rounding as number[][]);
    interpreter.history = Array.from(snapshot.history);
  } else setUp(fit, Array.from(snapshot.history));
  fit.termHistory = snapshot.termHistory;
}
