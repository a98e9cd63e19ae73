import { state } from '../../../core/compiler/language/algebra/index.js';
import type { Dims } from '../../../core/compiler/language/dimensions.js';
import { isDynamicGraph, type Slot, type Variable } from '../../../core/compiler/language/node.js';
import { damaged } from '../../../core/io/common/limits.js';
import type { DenseMatrix } from '../../../core/numeric/matrix/dense.js';
import { digestOf } from '../../../core/numeric/matrix/digest.js';
import { SparseMatrix } from '../../../core/numeric/matrix/sparse.js';
import type { Machine } from '../../../core/runtime/machine.js';
import { magnitudesOn } from '../../../core/runtime/magnitudes.js';
import type { Schedule } from '../../compile/schedule.js';
import { planFacts } from '../facts.js';
import type { Course } from '../loop.js';
import type { Settings } from '../options.js';
import type { Snapshot } from './file.js';

/** What decides the iterates of a fit. Its budget, its tolerance and its threads do not. */
export function factsOf(
  schedule: Schedule,
  { bindings, engine }: Machine,
  { seed, init }: Settings,
  given: ReadonlyMap<Variable, DenseMatrix>,
): Snapshot['facts'] {
  const { partition, sizes, leaves, matrices } = bindings;
  const values = leaves.flatMap(({ kind, name }) => {
    const matrix = matrices.get(name);
    return matrix ? [[`the ${kind} ${name}`, kind === 'parameter' ? String(matrix.get(0, 0)) : digestOf(matrix)]] : [];
  });
  const starts = [...given].map(([{ name }, matrix]) => `${name}${digestOf(matrix)}`);
  return {
    'the number of ranks': String(partition?.group.size ?? 1),
    ...planFacts(schedule),
    ...Object.fromEntries([...sizes].map(([name, size]) => [`the dimension ${name}`, String(size)])),
    ...(partition && { [`the ranks' shares of ${partition.along}`]: digestOf(partition.cuts.join()) }),
    ...Object.fromEntries(values),
    'the backend': engine.backend,
    'the seed': String(seed),
    'the start': typeof init === 'string' ? init : digestOf(starts.sort().join()),
  };
}

export function takeSnapshot(machine: Machine, course: Course, facts: Snapshot['facts']): Snapshot {
  const { bindings, engine } = machine;
  const slots = machine.slots();
  return {
    ...course,
    facts,
    history: Float64Array.from(course.history, ({ objective }) => objective),
    variables: Object.fromEntries(
      slots.filter(({ kind }) => kind === 'variable').map((slot) => [slot.name, machine.matrix(slot)]),
    ),
    states: slots.flatMap((slot) => {
      if (slot.kind !== 'state') return [];
      const { name, owner, dims, signed } = slot;
      return [{ name, owner, dims, signed, value: machine.matrix(slot) }];
    }),
    graphs: Object.fromEntries(
      bindings.leaves.filter(isDynamicGraph).map((leaf) => [leaf.name, bindings.constant(leaf)]),
    ),
    rounding: magnitudesOn(engine).save(),
  };
}

/** Puts a snapshot into a machine that has been started on the same fit. */
export function restoreSnapshot(machine: Machine, snapshot: Snapshot): Course {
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
  for (const slot of machine.slots()) if (slot.kind === 'variable') write(slot, snapshot.variables[slot.name]);
  for (const { name, owner, dims, signed, value } of snapshot.states)
    write(state(name, owner, dims as Dims, signed), value);
  magnitudesOn(machine.engine).restore(snapshot.rounding as number[][]);
  const { objective, size, termHistory, history } = snapshot;
  return {
    objective,
    size,
    termHistory: [...termHistory],
    history: Array.from(history, (value, iteration) => ({ iteration, objective: value })),
  };
}
