import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { openEngine } from '../../../../core/numeric/engines/index.js';

const prelude = `
  import { createRequire } from 'node:module';
  import { openEngine } from './dist/core/numeric/engines/index.js';
  const require = createRequire(import.meta.url);
  const listeners = () => ['uncaughtException', 'unhandledRejection'].map((event) => process.listenerCount(event));
  async function square(backend) {
    const engine = await openEngine(backend);
    const [a, out] = [engine.allocate(2, 2), engine.allocate(2, 2)];
    engine.write(a, [1, 2, 3, 4]);
    engine.product(out, a, a, 'ab');
    return [...engine.read(out)];
  }
  const report = (value) => console.log(JSON.stringify(value));`;
const squared = [7, 10, 15, 22];

/** What a host program reports. It must print nothing else. */
function runHost(program: string, flags: string[] = []): unknown {
  const cwd = fileURLToPath(new URL('../../../../', import.meta.url));
  const options = [...flags, '--input-type=module', '-e', `${prelude}\n${program}`];
  const { stdout, stderr } = spawnSync(process.execPath, options, { cwd, encoding: 'utf8' });
  expect(stderr).toBe('');
  return JSON.parse(stdout);
}

test('starting prints nothing, and keeps exactly the listeners of the host', () => {
  const program = `
    const starting = square('wasm');
    setImmediate(() => process.on('uncaughtException', console.error));
    report([await starting, await square('cpu'), await new Promise(setImmediate), listeners()]);`;
  expect(runHost(program)).toEqual([squared, squared, null, [1, 0]]);
});

const loaders = { require: '', import: 'process.getBuiltinModule = undefined;' };

test.each(Object.keys(loaders))(
  'loaded by %s, a host that comes later gets its default and can choose wasm',
  (loader) => {
    const program = `${loaders[loader]}
    await square('wasm');
    const tf = require('@tensorflow/tfjs');
    tf.env().set('PROD', true);
    const first = [tf.tensor([2]).square().arraySync(), tf.getBackend()];
    require('@tensorflow/tfjs-backend-wasm');
    await tf.setBackend('wasm');
    report([first, tf.tensor([3]).square().arraySync(), tf.getBackend(), await square('wasm')]);`;
    expect(runHost(program)).toEqual([[[4], 'cpu'], [9], 'wasm', squared]);
  },
);

test('a host that imports the wasm backend later gets it by default, and no warning', () => {
  const program = `
    await square('wasm');
    await import('@tensorflow/tfjs-backend-wasm');
    const tf = require('@tensorflow/tfjs-core');
    require('@tensorflow/tfjs-backend-cpu');
    await tf.ready();
    report([tf.getBackend(), tf.square(3).arraySync()]);`;
  expect(runHost(program)).toEqual(['wasm', 9]);
});

test('a host that came first has no backend chosen for it', () => {
  const program = `
    const tf = require('@tensorflow/tfjs');
    await square('wasm');
    await square('cpu');
    const chosen = tf.getBackend() ?? 'none';
    tf.env().set('PROD', true);
    report([chosen, tf.memory().numTensors, tf.getBackend()]);`;
  expect(runHost(program)).toEqual(['none', 0, 'cpu']);
});

test('a host on wasm keeps its state, and can run the registered kernels on its own tensors', () => {
  const program = `
    const tf = require('@tensorflow/tfjs-core');
    require('@tensorflow/tfjs-backend-wasm');
    await tf.setBackend('wasm');
    const a = tf.tensor([[1, 2], [3, 4]]);
    const state = () => JSON.stringify([tf.getBackend(), tf.memory(), tf.backend().numDataIds(), listeners()]);
    const before = state();
    await square('wasm');
    const run = (name, inputs, attributes) => tf.engine().runKernel('Partwise' + name, inputs, attributes);
    const results = tf.tidy(() => {
      const integers = (values) => tf.tensor(values, undefined, 'int32');
      const sparse = { rowStarts: integers([0, 1, 1]), columnIndices: integers([1]), values: tf.tensor([22]), a, b: a };
      const chain = [{ op: 'input', index: 0 }, { op: 'scalar', index: 0 }, { op: 'add', a: 0, b: 1 }];
      const bounds = { diagonal: 1, lower: 0, upper: 1, sweeps: 1 };
      return [
        run('Product', { a, b: a }, { form: 'ab' }),
        run('SparseProduct', sparse),
        run('SampledProduct', sparse, { measure: 'dot' }),
        ...run('QuotientProduct', sparse),
        run('Map', { a }, { chain, rows: 2, columns: 2, scalars: [1] }),
        run('Sweep', { start: a, gram: tf.eye(2), linear: a }, bounds),
      ].map((tensor) => [...tensor.dataSync()]);
    });
    report([state() === before, ...results]);`;
  expect(runHost(program)).toEqual([
    true,
    squared,
    [66, 88, 0, 0],
    [11],
    [6, 8, 0, 0],
    [11],
    [2, 3, 4, 5],
    [0.5, 1, 1, 1],
  ]);
});

test.runIf(process.getBuiltinModule)('multiply-add is fused, with or without the flag of Node 20', () => {
  const program = `
    const engine = await openEngine('float64');
    const [a, b, out] = [2, 4, 4].map((columns) => engine.allocate(2, columns));
    engine.write(a, [-1, 1 + 2 ** -30, 0, 0]);
    engine.write(b, [1, 0, 0, 0, 1 - 2 ** -30, 0, 0, 0]);
    engine.product(out, a, b, 'ab');
    report([engine.read(out)[0], await square('wasm')]);`;
  expect(runHost(program)).toEqual([-(2 ** -60), squared]);
  if (process.versions.node.startsWith('20.'))
    expect(runHost(program, ['--experimental-wasm-relaxed-simd'])).toEqual([-(2 ** -60), squared]);
});

test.each(['webgl', 'webgpu'] as const)('%s is refused in Node, with a way forward', async (backend) => {
  await expect(openEngine(backend)).rejects.toMatchObject({
    code: 'backend',
    message: expect.stringContaining("pass { backend: 'wasm' }"),
  });
});
