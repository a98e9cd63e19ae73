import { openEngine } from '../../core/numeric/engines/index.js';
import { bind, toLeafMatrix } from '../../core/runtime/bind.js';
import { Machine } from '../../core/runtime/machine.js';
import { sizes } from './random-objectives.js';

/** Limits under which lowering expands whatever it can, as it does for large problems. */
export const EXPAND_ALL = { dense: 0, sparse: 0 };

/** Runs `work` on a machine that holds the values of an expression's leaves, variables included. */
export async function onMachine(expression, values, { backend = 'float64', limits }, work) {
  const variables = new Map(
    expression.leaves
      .filter(({ kind }) => kind === 'variable')
      .map((leaf) => [leaf, toLeafMatrix(leaf, values[leaf.name])]),
  );
  const bindings = bind({
    leaves: expression.leaves,
    roots: [expression.node],
    values: { ...sizes, ...values },
    variables,
    spare: 'allowed',
  });
  const engine = await openEngine(backend);
  try {
    const machine = new Machine(engine, bindings, limits);
    for (const [variable, matrix] of variables) machine.set(variable, matrix);
    return await work(machine);
  } finally {
    engine.dispose();
  }
}
