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
    const cells = [...engine.read(out)];
    engine.dispose();
    return cells;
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
