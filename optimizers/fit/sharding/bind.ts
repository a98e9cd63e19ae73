import type { Variable } from '../../../core/compiler/language/node.js';
import type { DenseMatrix } from '../../../core/numeric/matrix/dense.js';
import { isEmpty } from '../../../core/numeric/matrix/matrix.js';
import { checkValues, type Values } from '../../../core/runtime/bind.js';
import type { Bindings } from '../../../core/runtime/bindings.js';
import { toVariableMatrix } from '../../../core/runtime/evaluate.js';
import { bindShard, readShard } from '../../../core/runtime/parallel/mpi/bind.js';
import type { Shard } from '../../../core/runtime/parallel/mpi/communicator.js';
import type { Algorithm } from '../../compile/algorithm.js';
import { readCheckpointOption } from '../checkpoint/option.js';
import { digestOfNodes, digestOfSteps } from '../digests.js';
import { givenStarts } from '../initialization/index.js';
import type { Settings } from '../options.js';
import { withoutMaskedCells } from '../screen.js';
import { checkDeclarations } from './refusals.js';

/** The options that steer a fit, by description. */
function optionFacts(settings: Settings): Record<string, unknown> {
  const { seed, maxIterations, tolerance, backend = 'wasm', init, shard } = settings;
  const checkpoint = readCheckpointOption(settings.checkpoint);
  const steering = {
    along: shard?.along,
    seed,
    maxIterations,
    tolerance,
    backend,
    init: typeof init === 'object' ? Object.keys(init) : init,
    checkpoint: checkpoint && { every: checkpoint.every },
  };
  return Object.fromEntries(Object.entries(steering).map(([name, value]) => [`the option ${name}`, value]));
}

/** Checks one process's values and starts, and that all processes were asked for the same fit. */
export function bindSharded(
  algorithm: Algorithm,
  values: Values,
  settings: Settings,
  { along, communicator: { group } }: Shard,
): { bindings: Bindings; given: Map<Variable, DenseMatrix> } {
  const { problem } = algorithm;
  const { leaves, roots, variables } = problem;
  const plan = {
    'the objective or its constraints': digestOfNodes(problem),
    'the solvers or their order': digestOfSteps(algorithm),
  };
  group.checkSame({ ...plan, ...optionFacts(settings) }, 'option', 'Every rank must run the same fit');
  checkDeclarations(problem, along);
  const given = givenStarts(settings.init, variables, (variable, value) =>
    variable.dims.includes(along)
      ? (readShard(variable, value, along, group) as DenseMatrix)
      : toVariableMatrix(variable, value),
  );
  const screened = Object.values(checkValues(values)).some(isEmpty) ? values : withoutMaskedCells(problem, values);
  return { bindings: bindShard({ leaves, roots, values: screened, variables: given }, along, group), given };
}
