import { statementsIn } from '../../core/compiler/algorithm/traversal.js';
import { isScalar, type Node } from '../../core/compiler/language/node.js';
import { plannedWork } from '../../core/compiler/lower/estimate.js';
import { planningSizes } from '../../core/compiler/lower/layout.js';
import type { Machine } from '../../core/runtime/machine.js';
import { type Algorithm, isStep } from '../compile/algorithm.js';
import { fixedNodes } from '../solvers/projection.js';
import { checkSteps } from './sharding/refusals.js';

/** What a fit may compute beside a typical iteration: its terms, its fixed cells, and the steps that others usually replace. */
function occasionalWork({ problem, actions }: Algorithm, { bindings }: Machine): Node[] {
  const replaced = actions.filter(isStep).filter(({ trial, solver }) => trial || solver === 'hals');
  const statements = statementsIn(
    replaced.flatMap(({ body }) => body),
    planningSizes(bindings).sizeOf,
  );
  return [
    ...problem.roots.filter(isScalar),
    ...problem.variables.flatMap(fixedNodes),
    ...statements.flatMap((statement) => (statement.kind === 'assign' ? statement.value : [])),
  ];
}

/** Checks that the processes can share the algorithm, lowers it, and spreads it over threads. */
export function prepareMachine(machine: Machine, algorithm: Algorithm, threads: number | undefined): Promise<void> {
  const { bindings } = machine;
  const work = plannedWork(algorithm.iteration, bindings);
  if (bindings.partition) checkSteps(algorithm, work, bindings, bindings.partition.along);
  return machine.prepare(work, occasionalWork(algorithm, machine), threads);
}
