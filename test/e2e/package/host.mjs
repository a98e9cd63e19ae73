// Copied beside an installed package. A fit must leave its host as it was; the caller checks that nothing is printed.
import assert from 'node:assert/strict';

const listeners = () => new Map(process.eventNames().map((event) => [event, process.listeners(event)]));

const tf = await import('@tensorflow/tfjs');
tf.env().set('IS_TEST', true); // Silences the banner that the host's own use of the cpu backend prints.
await tf.setBackend('cpu');
const samples = tf.randomUniform([30, 12], 0, 1, 'float32', 1);
tf.env().set('IS_TEST', false);
const state = () => ({ backend: tf.getBackend(), tensors: tf.memory().numTensors, listeners: listeners() });
// Node adds listeners of its own when these streams are first used.
process.stdout.write('');
process.stderr.write('');
const before = state();

const { nmf } = await import('partwise');
for (const backend of [undefined, 'cpu', 'float64', 'tfjs']) {
  const { objective, history } = await nmf({ rank: 3 }).fit(samples, { backend, maxIterations: 20 });
  assert.ok(objective < history[0].objective);
  assert.deepEqual(state(), before);
}

const { sumSquares, variable } = await import('partwise');
const { toTfFunction } = await import('partwise/tfjs');
const loss = toTfFunction(sumSquares(variable('W', ['n', 'k'])));
assert.deepEqual(
  tf
    .grad((W) => loss({ W }))(tf.tensor2d([[1, 2]]))
    .arraySync(),
  [[2, 4]],
);
