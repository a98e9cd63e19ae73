import { describe, expect, it } from 'vitest';
import * as p from '../../../../index.js';
import {
  divergence,
  frobenius,
  H,
  refusal,
  roughness,
  rowsOf,
  sparseOf,
  W,
  warningsOf,
  X,
} from '../../../optimizers/support.js';
import * as twin from '../../../support/twin.js';
import { cut, once, sortedRows, streamed } from './support.js';

const rows = sortedRows(60);
const blocks = cut(rows, 20);
const plan = p.compile(p.minimize(frobenius));
const brief = { values: { k: 3 }, maxIterations: 1 };
const errorOf = (W, H) => twin.sum(twin.zip(rows, twin.matmul(W, H), (x, y) => (x - y) ** 2));

describe('a stream of sorted rows', () => {
  it('comes close to the full fit, and reports the objective of the codes that it hands out', async () => {
    const { fit, factors } = await streamed(p.minimize(frobenius), blocks, { k: 3 }, { sampleSize: 12 });
    const full = await plan.fit({ X: rows, k: 3 });
    expect(fit.objective).toBeNear(errorOf(factors.W, factors.H.to2DArray()), 1e-4);
    expect(fit.history[0].objective).toBeGreaterThan(1.1 * full.objective);
    expect(fit.objective).toBeLessThan(1.01 * full.objective);
    expect(fit).toMatchObject({ stopReason: 'converged', iterations: fit.history.length - 1, warnings: [] });
    expect(fit.factors.W.to2DArray()).toEqual(factors.W.slice(40));
  });

  it('learns its last class in a single pass, and says that the objective is an estimate', async () => {
    const fit = await p.fitStream(plan, once(blocks), { values: { k: 3 }, sampleSize: 20 });
    const [all, first] = [await fit.transform({ X: rows }, { along: 'n' }), await plan.fit({ X: blocks[0], k: 3 })];
    expect(all.objective).toBeLessThan(0.05 * (await first.transform({ X: rows }, { along: 'n' })).objective);
    expect(fit.objective).toBeNear(all.objective, 0.3);
    expect(warningsOf(fit)).toMatch(/estimated from 20 of the 60 rows/);
  });

  it('counts a term without rows once', async () => {
    const problem = p.minimize(divergence, p.l1(W).named('codes'), p.sumSquares(H).times(3).named('parts'));
    const { fit, objective } = await streamed(problem, blocks, { k: 3 }, { sampleSize: 20, maxIterations: 2 });
    expect(fit.terms.parts).toBeNear(3 * twin.sum(twin.map(fit.factors.H.to2DArray(), (h) => h * h)), 1e-5);
    expect(fit.objective).toBeNear(objective, 1e-4);
  });
});

describe('blocks', () => {
  it('give the same fit dense, sparse, by name, and from one reused buffer', async () => {
    function* reused() {
      const data = new Float64Array(20 * 9);
      for (const block of blocks) {
        data.set(block.flat());
        yield new p.DenseMatrix(20, 9, data);
      }
    }
    const components = async (source) =>
      (await p.fitStream(plan, source, { values: { k: 3 }, backend: 'float64' })).factors.H;
    const plain = await components(once(blocks));
    expect(await components(reused())).toEqual(plain);
    expect(await components(once([[], ...blocks.map((X) => ({ X: sparseOf(X) }))]))).toBeNear(plain, 1e-3);
  });

  it('can cut the columns', async () => {
    const fit = await p.fitStream(plan, blocks.map(twin.transpose), { ...brief, along: 'm' });
    expect([fit.factors.W.rows, fit.factors.H.columns]).toEqual([9, 20]);
    expect(fit.objective).toBeNear((await plan.fit({ X: rows, k: 3 })).objective, 1e-2);
  });

  it('keep their names through a model', async () => {
    const columnNames = [...'abcdefghi'];
    const named = blocks.map(
      (block, b) =>
        new p.DenseMatrix(20, 9, Float64Array.from(block.flat()), {
          columnNames,
          rowNames: block.map((_, i) => `row ${20 * b + i}`),
        }),
    );
    const seen = [];
    const onBlock = ({ codes }, { start, end }) => void seen.push([codes.rowNames[0], start, end]);
    const fit = await p.fitStream(p.nmf({ rank: 3 }), () => once(named), { maxIterations: 1, onBlock });
    expect(fit.components.columnNames).toEqual(columnNames);
    expect(seen).toEqual([0, 20, 40].map((start) => [`row ${start}`, start, start + 20]));
    const truth = rows.map((_, i) => Math.floor(i / 20));
    expect(p.clusteringAccuracy(truth, await (await fit.transform(rows)).labels())).toBeGreaterThan(0.9);
  });

  it('get a warning for a row with nothing observed, and for a column only if no block observes it', async () => {
    const source = [rowsOf('1 NaN NaN; 2 NaN NaN'), rowsOf('3 6 NaN; NaN NaN NaN')];
    const fit = await p.fitStream(p.nmf({ rank: 1, missing: true }), source, { maxIterations: 0 });
    expect(fit.warnings.map((warning) => /nothing observed in (.*), so/.exec(warning)?.[1])).toEqual([
      'row 3',
      'column 2',
    ]);
  });

  it('stop coming after an abort, and their source is closed', async () => {
    const controller = new AbortController();
    let [made, isClosed] = [0, false];
    function* endless() {
      try {
        for (;;) yield blocks[made++ % 3];
      } finally {
        isClosed = true;
      }
    }
    const onBlock = (_, { end }) => end === 40 && controller.abort();
    const options = { values: { k: 3 }, sampleSize: 20, signal: controller.signal, onBlock };
    expect((await p.fitStream(plan, endless(), options)).stopReason).toBe('aborted');
    expect([made, isClosed]).toEqual([2, true]);
  });
});

describe('a refusal names', () => {
  const unit = p.variable('W', ['n', 'k'], p.unitNorm('columns'));
  it.each([
    ['a graph', [frobenius, roughness], /term graph ties.*A has a cell for each pair/],
    ['a Gram matrix', [frobenius, p.orthogonality(W).named('apart')], /term apart ties.*Wᵀ W/],
    ['a norm of columns', [p.l21(X.minus(W.matmul(H)), 'columns').named('robust')], /term robust ties/],
    ['neighbouring rows', [frobenius, p.totalVariation(W, 'columns').named('steps')], /term steps ties.*positions/],
    ['a nuclear norm', [frobenius, p.nuclear(W).named('low')], /term low ties/],
    ['a constraint', [p.sumSquares(X.minus(unit.matmul(H)))], /constraint unitNorm\(columns\) of W ties/],
  ])('%s, before it reads a block', async (_, terms, cause) => {
    const unread = () => expect.unreachable();
    await refusal(() => p.fitStream(p.compile(p.minimize(...terms)), unread), 'unsupported', cause, /fit all rows/);
  });

  it('data that a model prepares from all samples', () =>
    refusal(() => p.fitStream(p.qnmf({ rank: 2 }), [rows.slice(0, 4)]), 'unsupported', /qnmf prepares A, C from all/));

  const spoilt = [blocks[0], blocks[1].with(3, blocks[1][3].with(2, -1))];
  const spent = once(blocks);
  it.each([
    ['a bad cell in the sample', spoilt, brief, /block 1, which starts at row 20.*-1 at row 3, column 2/],
    ['a bad cell outside it', spoilt, { ...brief, sampleSize: 3 }, /block 1, which starts at row 20.*-1 at row 3/],
    ['another width', [blocks[0], [[1, 2]]], brief, /block 1.*2 features, but had 9/],
    ['unknown data', [{ Y: blocks[0] }], brief, /holds Y, but a block is \{ X \}/],
    ['no rows', [], brief, /no rows/],
    ['a matrix in place of blocks', sparseOf(rows), { values: { k: 3 } }, /async iterable/],
    ['a stream that does not start anew', () => spent, brief, /60 rows at first, and 0/],
    ['passes over a single pass', once(blocks), { maxIterations: 3 }, /maxIterations.*only once/],
    ['a misspelt option', blocks, { onblock: 1 }, /'onBlock'/],
    ['a misspelt dimension', blocks, { along: 'N' }, /'n'/],
    ['streamed data among the values', blocks, { values: { X: rows } }, /values holds X/],
  ])('%s', (_, source, options, cause) => refusal(() => p.fitStream(plan, source, options), undefined, cause));
});
