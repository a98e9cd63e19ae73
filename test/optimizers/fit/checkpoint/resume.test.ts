import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, describe, expect, it } from 'vitest';
import { createRandom } from '../../../../core/base/random.js';
import { decodeArchive, encodeArchive } from '../../../../core/io/archive/archive.js';
import * as p from '../../../../index.js';

const folder = mkdtempSync(join(tmpdir(), 'partwise-checkpoint-'));
afterAll(() => rmSync(folder, { recursive: true }));
let files = 0;
const freshPath = (): string => join(folder, `${files++}.checkpoint`);

const X = p.data('X', ['n', 'm'], { nonnegative: true });
const [W, H] = [p.variable('W', ['n', 'k'], p.nonnegative()), p.variable('H', ['k', 'm'], p.nonnegative())];
const residual = X.minus(W.matmul(H));
const ridged = p.minimize(p.sumSquares(residual), p.sumSquares(W).times(p.parameter('lambda', 0.1)));
const values = { X: p.DenseMatrix.from(14, 9, createRandom(1).uniform), k: 3 };
const budget = { maxIterations: 12, tolerance: 0 };
const plan = p.compile(ridged);

/** The options of a fit that ends without warning in an iteration. */
const cutAt = (last: number): p.FitOptions => ({
  onProgress: ({ iteration }) => {
    if (iteration === last) throw new Error('cut');
  },
});

async function resumed(of: p.Plan, options: p.FitOptions): Promise<{ fit: p.Fit; first: number | undefined }> {
  const steps: number[] = [];
  const fit = await of.fit(values, { ...options, onProgress: ({ iteration }) => steps.push(iteration) });
  return { fit, first: steps[0] };
}

describe('a resumed fit has the bits of an unbroken one', () => {
  const divergence = p.minimize(p.kl(X, W.matmul(H)));
  const free = p.variable('H', ['k', 'm']);
  it.each<[string, p.Problem, p.CompileOptions['solver']]>([
    ['multiplicative steps', divergence, 'multiplicative'],
    ['guarded steps', divergence, { W: { method: 'multiplicative', exponent: 'guarded' } }],
    ['HALS', ridged, 'hals'],
    ['line searches', divergence, 'gradient'],
    ['ADMM in a block', ridged, 'admm'],
    ['ADMM across blocks', p.minimize(p.l1(residual)), 'auto'],
    ['exact steps', p.minimize(p.sumSquares(X.minus(W.matmul(free)))), { H: 'exact' }],
    ['a rebuilt graph', p.minimize(p.sumSquares(residual), p.smoothness(W, p.neighborGraph('A', W))), 'auto'],
  ])('under %s', async (_, problem, solver) => {
    const [compiled, checkpoint] = [p.compile(problem, { solver }), { path: freshPath(), every: 5 }];
    await expect(compiled.fit(values, { ...budget, checkpoint, ...cutAt(8) })).rejects.toThrow('cut');
    const { fit, first } = await resumed(compiled, { ...budget, checkpoint });
    expect(first).toBe(6);
    expect({ ...fit }).toEqual({ ...(await compiled.fit(values, budget)) });
  });

  it('after an abort, with a larger budget, and not at all once it has converged', async () => {
    const [checkpoint, controller] = [pathToFileURL(freshPath()), new AbortController()];
    const onProgress = ({ iteration }: p.Progress) => iteration === 3 && controller.abort();
    await plan.fit(values, { checkpoint, signal: controller.signal, onProgress });
    expect((await resumed(plan, { checkpoint, maxIterations: 6 })).first).toBe(4);
    const [longer, again] = [
      await resumed(plan, { checkpoint, tolerance: 1e-3 }),
      await resumed(plan, { checkpoint, tolerance: 1e-3 }),
    ];
    expect([longer.first, again.first, again.fit.stopReason]).toEqual([7, undefined, 'converged']);
    expect({ ...again.fit }).toEqual({ ...(await plan.fit(values, { tolerance: 1e-3 })) });
  });

  it('in the middle of a model’s restarts', async () => {
    const [model, options] = [p.nmf({ rank: 3 }), { ...budget, restarts: 3 }];
    const checkpoint = { path: freshPath(), every: 5 };
    let steps = 0;
    const onProgress = (): void => {
      if (++steps === 20) throw new Error('cut');
    };
    await expect(model.fit(values.X, { ...options, checkpoint, onProgress })).rejects.toThrow('cut');
    const { codes } = await model.fit(values.X, { ...options, checkpoint, onProgress });
    expect(steps - 20).toBe(7 + 12);
    expect(codes).toEqual((await model.fit(values.X, options)).codes);
  });
});

describe('a checkpoint is refused by name, and left as it is,', async () => {
  const original = freshPath();
  await plan.fit(values, { ...budget, checkpoint: original });
  const bytes = readFileSync(original);
  const refuses = async (
    content: Uint8Array,
    message: RegExp,
    run = (checkpoint: string) => plan.fit(values, { checkpoint }),
  ) => {
    const path = freshPath();
    writeFileSync(path, content);
    const error = await run(path).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(p.PartwiseError);
    expect(error.message).toMatch(message);
    expect(error.message).toContain(path);
    expect(readFileSync(path).equals(content)).toBe(true);
  };
  const nudged = new p.DenseMatrix(14, 9, values.X.data.with(50, 0.5));

  it.each<[RegExp, p.Plan, p.Values, p.FitOptions]>([
    [/differs in the objective/, p.compile(p.minimize(p.sumSquares(residual))), {}, {}],
    [/differs in the solvers/, p.compile(ridged, { solver: 'gradient' }), {}, {}],
    [/differs in the solvers/, p.compile(ridged, { acceleration: false }), {}, {}],
    [/differs in the data X/, plan, { X: nudged }, {}],
    [/the parameter lambda \(0.1 there, 2 here\)/, plan, { lambda: 2 }, {}],
    [/the dimension k \(3 there, 4 here\)/, plan, { k: 4 }, {}],
    [/differs in the seed/, plan, {}, { seed: 1 }],
    [/differs in the start/, plan, {}, { init: 'nndsvd' }],
    [/differs in the backend/, plan, {}, { backend: 'float64' }],
    [/iteration 12, past maxIterations/, plan, {}, { maxIterations: 5 }],
  ])('where it %s', (message, other, changed, options) =>
    refuses(bytes, message, (checkpoint) => other.fit({ ...values, ...changed }, { ...options, checkpoint })),
  );

  it('where it is cut short, damaged, or another kind of file', async () => {
    for (const length of [0, 30, bytes.length >> 1, bytes.length - 1])
      await refuses(bytes.subarray(0, length), /damaged/);
    const cell = bytes.indexOf('variables/W') + 200;
    await refuses(Uint8Array.from(bytes).with(cell, bytes[cell] ^ 1), /fails its checksum/);
    await refuses(new TextEncoder().encode('1,2\n3,4\n'), /not a Partwise checkpoint/);
  });

  it('where it is of a later version, or lacks a variable', async () => {
    const format = { name: 'Partwise checkpoint', version: 2, advice: '' };
    const content = await decodeArchive(format, bytes);
    await refuses(await encodeArchive({ ...format, version: 3 }, content), /version 3 .* Update Partwise/);
    await refuses(
      await encodeArchive(format, { ...content, variables: {} }),
      /no 14 × 3 value of W|no 3 × 9 value of H/,
    );
  });
});

describe('what identifies a checkpoint', () => {
  const format = { name: 'Partwise checkpoint', version: 2, advice: '' };
  const written = async (of: p.Plan, changes = {}): Promise<string> => {
    const checkpoint = freshPath();
    await of.fit(values, { ...budget, maxIterations: 5, checkpoint });
    const content = await decodeArchive(format, readFileSync(checkpoint));
    writeFileSync(checkpoint, await encodeArchive(format, { ...content, ...changes }));
    return checkpoint;
  };

  it('lets another release with the same steps resume exactly, even if its normal form differs', async () => {
    const { problem } = await decodeArchive(format, readFileSync(await written(plan)));
    const checkpoint = await written(plan, { release: '0.1.9', problem: ['#other', problem[1]] });
    expect({ ...(await plan.fit(values, { ...budget, checkpoint })) }).toEqual({ ...(await plan.fit(values, budget)) });
  });

  it('lets other steps go on from the factors, and warns', async () => {
    const checkpoint = await written(p.compile(ridged, { solver: 'admm' }), { release: '0.1.9' });
    const { fit, first } = await resumed(plan, { ...budget, checkpoint });
    expect([first, fit.history.length]).toEqual([6, 13]);
    expect(fit.warnings.join()).toMatch(/Partwise 0.1.9 with other steps.*iteration 5/);
    expect((await plan.fit(values, { ...budget, checkpoint })).warnings.join()).not.toMatch(/other steps/);
  });

  it('tells apart the settings of atoms and of constraints', async () => {
    const variant = (threshold: number, most: number) =>
      p.compile(p.minimize(p.huber(X.minus(W.matmul(p.variable('H', ['k', 'm'], p.box(0, most)))), threshold)));
    const checkpoint = await written(variant(1, 2));
    for (const other of [variant(1.0000001, 2), variant(1, 2.0000001)])
      await expect(other.fit(values, { checkpoint })).rejects.toThrow(/differs in the objective/);
    expect((await resumed(variant(1, 2), { ...budget, checkpoint })).first).toBe(6);
  });
});

describe('writing a checkpoint', () => {
  it('fails before the first iteration where the path is of no use', async () => {
    await expect(plan.fit(values, { checkpoint: join(folder, 'absent', 'fit'), ...cutAt(1) })).rejects.toThrow(
      /Cannot write the checkpoint .*no such file/,
    );
    await expect(plan.fit(values, { checkpoint: folder })).rejects.toThrow(/that is a folder/);
    await expect(plan.fit(values, { checkpoint: true as never })).rejects.toThrow(/needs the path of a file/);
    await expect(plan.fit(values, { checkpoint: { path: freshPath(), every: 0 } })).rejects.toThrow(/at least 1/);
  });

  it('only warns where it fails later', async () => {
    const room = freshPath();
    mkdirSync(room);
    const onProgress = () => rmSync(room, { recursive: true, force: true });
    const { warnings, iterations } = await plan.fit(values, {
      ...budget,
      checkpoint: { path: join(room, 'fit'), every: 4 },
      onProgress,
    });
    expect(iterations).toBe(12);
    expect(warnings.filter((warning) => /Cannot write the checkpoint.*after iteration 4/.test(warning))).toHaveLength(
      1,
    );
    expect(existsSync(room)).toBe(false);
  });

  it('replaces the draft of a killed write', async () => {
    const room = freshPath();
    mkdirSync(room);
    writeFileSync(join(room, 'fit.draft'), 'half');
    await plan.fit(values, { ...budget, checkpoint: join(room, 'fit') });
    expect(readdirSync(room)).toEqual(['fit']);
  });
});
