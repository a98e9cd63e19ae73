import { afterEach, expect, it, vi } from 'vitest';
import * as p from '../../../index.js';
import { randomRows } from '../../support/numbers.js';
import { choose, liveTensors } from '../../support/tfjs.js';
import { backends, frobenius, planted, productOf, refusal, ring, roughness, solve, solvers, W } from '../support.js';

const values = { X: randomRows(6, 5, 1), k: 2 };
const plan = p.compile(p.minimize(frobenius));

afterEach(() => vi.restoreAllMocks());

it('starts from given matrices, draws the others, and changes no input', async () => {
  const given = p.DenseMatrix.from(6, 2, (i, j) => 1 + i + j);
  const before = given.to2DArray();
  const options = { init: { W: given }, backend: 'float64' };
  const { factors } = await plan.fit({ X: values.X }, { ...options, maxIterations: 0 });
  expect([factors.W.to2DArray(), factors.H.rows]).toEqual([before, 2]);
  await plan.fit(values, { ...options, maxIterations: 3 });
  expect(given.to2DArray()).toEqual(before);
});

it('starts NNDSVD at a matrix of rank 1 itself, and fills its zeros on request', async () => {
  const X = planted(6, 5, 1);
  expect(productOf(await plan.fit({ X, k: 1 }, { init: 'nndsvd', maxIterations: 0 }))).toBeNear(X, 1e-5);
  const hasZeros = async (init) => (await plan.fit(values, { init, maxIterations: 0 })).factors.W.data.includes(0);
  expect(await Promise.all(['nndsvd', 'nndsvda', 'nndsvdar'].map(hasZeros))).toEqual([true, false, false]);
});

it.each(solvers)('records under %s the objective that a shorter fit ends with', async (solver) => {
  const seen = [];
  const run = (maxIterations, onProgress) =>
    solve(frobenius, values, { solver, backend: 'float64', tolerance: 0, maxIterations, onProgress });
  const { history } = await run(5, (progress) => seen.push(progress));
  expect(history.map(({ iteration }) => iteration)).toEqual([0, 1, 2, 3, 4, 5]);
  expect(seen.map(({ objective }) => objective)).toBeNear(
    history.slice(1).map(({ objective }) => objective),
    1e-9,
  );
  for (const count of [0, 3]) expect((await run(count)).objective).toBeNear(history[count].objective, 1e-9);
});

it('reports unnamed and repeated terms apart', async () => {
  const { terms } = await solve(
    [frobenius, p.l1(W).named('size'), p.l1(W).times(2).named('size'), p.sumSquares(W)],
    values,
    { maxIterations: 1 },
  );
  expect(Object.keys(terms)).toEqual(['fit', 'size', 'size (2)', String(p.sumSquares(W))]);
  expect(terms['size (2)']).toBeNear(2 * terms.size, 1e-6);
});

it('returns what it has when aborted', async () => {
  const controller = new AbortController();
  const onProgress = ({ iteration }) => iteration === 3 && controller.abort();
  const result = await plan.fit(values, { signal: controller.signal, onProgress });
  expect(result).toMatchObject({ stopReason: 'aborted', iterations: 3 });
  expect(result.factors).toEqual((await plan.fit(values, { maxIterations: 3 })).factors);
});

it('lets a timer run in the middle of a fit', async () => {
  const controller = new AbortController();
  const onProgress = ({ iteration }) => iteration === 2 && setTimeout(() => controller.abort());
  const { stopReason } = await plan.fit(values, {
    signal: controller.signal,
    onProgress,
    tolerance: 0,
    maxIterations: 1e5,
  });
  expect(stopReason).toBe('aborted');
});

it('keeps simultaneous fits apart', async () => {
  const run = async (backend, seed) => (await plan.fit(values, { backend, seed, maxIterations: 5 })).factors;
  const alone = [];
  for (const [seed, backend] of [...backends, ...backends].entries()) alone.push(await run(backend, seed));
  expect(await Promise.all([...backends, ...backends].map(run))).toEqual(alone);
});

it('draws a bar on a terminal unless told otherwise', async () => {
  let now = 0;
  vi.spyOn(performance, 'now').mockImplementation(() => (now += 1000));
  const drawn = async (options) => {
    const written = [];
    const terminal = vi
      .spyOn(process, 'stderr', 'get')
      .mockReturnValue({ isTTY: true, write: (text) => written.push(text) });
    await plan.fit(values, { maxIterations: 3, ...options });
    terminal.mockRestore();
    return written.join('');
  };
  expect(await drawn({})).toContain('3/3');
  expect(await drawn({ progressBar: false })).toBe('');
  expect(await drawn({ onProgress: () => {} })).toBe('');
});

it.each(['cpu', 'tfjs:wasm', 'tfjs:remote'])(
  'leaves no tensor on %s after a hundred fits, some of which fail',
  async (name) => {
    const backend = await choose(name);
    const before = liveTensors();
    let during = 0;
    const watch = () => (during = liveTensors());
    const fail = () => {
      throw new Error('from the callback');
    };
    for (let seed = 0; seed < 100; seed++) {
      const run = plan.fit(values, { backend, seed, maxIterations: 1, onProgress: seed % 10 ? watch : fail });
      await (seed % 10 ? run : expect(run).rejects.toThrow('from the callback'));
    }
    expect(during).toBeGreaterThan(before);
    expect(liveTensors()).toBe(before);
  },
);

it('asks for what transform cannot know', async () => {
  const result = await solve([frobenius, roughness], { ...values, A: ring(6) }, { maxIterations: 2 });
  await refusal(() => result.transform({ X: values.X.slice(2) }, { along: 'n' }), undefined, /\bA\b/);
  await refusal(() => result.transform({ X: values.X }, { along: 'N' }), 'option', /'n'/);
  await refusal(() => result.transform({ X: randomRows(6, 4, 1), A: ring(6) }, { along: 'n' }), 'shape', /\bm\b/);
});
