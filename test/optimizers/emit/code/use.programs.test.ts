// Exported code in a user's hands: defaults, mistakes, odd names, own functions, large sparse data.
import { describe, expect, test } from 'vitest';
import { createRandom } from '../../../../core/base/random.js';
import * as p from '../../../../index.js';
import { scratchFolder } from '../../../core/io/files.js';
import { randomRows } from '../../../support/numbers.js';
import { canRun, languages, runExported } from './exported.js';
import { oddNames, planWithNames } from './odd-names.js';
import { expectSameHistory, ourFit, ourStart, toSparse } from './parity.js';
import { thinned } from './problems.js';

const X = p.data('X', ['n', 'm'], { nonnegative: true });
const [W, H] = [p.variable('W', ['n', 'k'], p.nonnegative()), p.variable('H', ['k', 'm'], p.nonnegative())];
const residual = X.minus(W.matmul(H));
const planOf = (...terms) => p.compile(p.minimize(...terms));
const plain = planOf(p.sumSquares(residual));
const values = { X: randomRows(12, 8, 1), k: 3 };

describe.each(languages)('%s', (language) =>
  describe.runIf(canRun(language))('exported code', () => {
    const run = (...jobs) => runExported(language, jobs);

    test('draws its own start by the seed, in the units of the data, and converges', async () => {
      const scaled = { ...values, X: values.X.map((row) => row.map((cell) => 1e6 * cell)) };
      const given = { W: randomRows(12, 3, 2) };
      const [first, again, other, large, partly] = await run(
        { plan: plain, values },
        { plan: plain, values },
        { plan: plain, values, options: { seed: 1 } },
        { plan: plain, values: scaled },
        { plan: plain, values: { X: values.X }, init: given, options: { maxIterations: 0 } },
      );
      expect([again.history, first.warnings]).toEqual([first.history, []]);
      expect(other.history[0]).not.toBe(first.history[0]);
      expect(large.history[0]).toBeNear(1e12 * first.history[0], 1e-12);
      expect([partly.factors.W, partly.history.length]).toEqual([given.W, 1]);
      expect(first.history.length).toBeLessThan(500);
      const certified = await plain.fit(values, { init: first.factors, maxIterations: 0, backend: 'float64' });
      expect(certified.objective).toBeNear(first.history.at(-1), 1e-10);
      expect(certified.stationarity).toBeLessThan(0.005);
    });

    test('names the cause of a mistake', async () => {
      const cell = (value) => ({ ...values, X: values.X.with(2, values.X[2].with(1, value)) });
      const smooth = planOf(p.sumSquares(residual), p.smoothness(W, p.graph('A', 'n')).times(p.parameter('lambda', 1)));
      const A = p.knnGraph(values.X);
      const free = p.variable('V', ['n', 'm']);
      const mistakes = [
        [{ values: cell(-1) }, /X has the negative value -1/],
        [{ values: { ...values, X: toSparse(cell(-2).X) } }, /X has the negative value -2/],
        [{ values: cell(Number.NaN) }, /X has a cell that is not finite/],
        [{ values: cell(Infinity) }, /X has a cell that is not finite/],
        [{ values: { k: 3 } }, /No value is given for X/],
        [{ values: { X: values.X } }, /dimension k needs a whole size/],
        [{ values: { ...values, k: 2.5 } }, /dimension k .* 2.5/],
        [{ values: { ...values, rank: 3 } }, /unknown .*rank/],
        [{ init: { W: randomRows(3, 12, 1) } }, /W is 3 x 12, but must be 12 x 3/],
        [{ init: { V: [[1]] } }, /init has the unknown .*V/],
        [{ options: { tolerance: -1 } }, /tolerance must be at least 0/],
        [{ before: { numpy: 'values = values["X"]', matlab: 'values = values.X;' } }, /values must be a (dict|struct)/],
        [
          { before: { numpy: 'values["X"] = 1j * values["X"]', matlab: 'values.X = 1i * values.X;' } },
          /X must hold real/,
        ],
        [{ plan: smooth, values: { ...values, A: randomRows(12, 12, 1) } }, /A is declared symmetric/],
        [
          { plan: smooth, values: { ...values, A: p.knnGraph(values.X.slice(1)) } },
          /A is 11 x 11, but must be 12 x 12/,
        ],
        [{ plan: smooth, values: { ...values, A, lambda: -1 } }, /lambda has the negative value/],
        [{ plan: planOf(p.itakuraSaito(X, W.matmul(H))), values: cell(0) }, /needs X to be positive/],
        [{ plan: planOf(p.kl(X, W.matmul(H))), init: { W: randomRows(12, 3, 1, 0, 0) } }, /not finite at the start/],
        [
          { plan: planOf(p.sumSquares(residual), p.sumSquares(p.slice(W, 'rows', 10, 3))) },
          /slice of 3 from position 10/,
        ],
        [
          { plan: planOf(p.sumSquares(X.minus(free)).minus(p.sumSquares(free).times(2))), values: { X: values.X } },
          /diverged/,
        ],
      ];
      const results = await run(...mistakes.map(([job]) => ({ plan: plain, values, ...job })));
      expect(results.map(({ error }) => error)).toEqual(mistakes.map(([, message]) => expect.stringMatching(message)));
    });

    test('warns of a start that it projects, of sets that do not meet, and of a stall', async () => {
      const cramped = p.variable('W', ['n', 'k'], p.simplex('rows'), p.box(0, 0.2));
      const stuck = { plan: p.compile(plain.algorithm.problem, { solver: 'multiplicative' }), values };
      stuck.init = { W: randomRows(12, 3, 1).with(0, [0, 0, 0]), H: randomRows(3, 8, 2) };
      const [projected, apart, stalled] = await run(
        { plan: plain, values, init: { W: randomRows(12, 3, 1, -1, 1) } },
        { plan: planOf(p.sumSquares(X.minus(cramped.matmul(H)))), values, options: { maxIterations: 2 } },
        stuck,
      );
      expect(projected.warnings).toEqual([expect.stringMatching(/start of W .* projected/)]);
      expect(apart.warnings).toEqual([expect.stringMatching(/W misses the constraint simplex/)]);
      const ours = await ourFit(stuck, stuck.init);
      expect(ours.stopReason).toBe('stalled');
      expect(stalled.warnings).toEqual([expect.stringContaining(`stalled after ${ours.iterations} iterations`)]);
    });

    test('reads what writeMatrix has written with the tools of its language', async () => {
      const [folder, sparse] = [scratchFolder(), toSparse(thinned(values.X, 0.4))];
      await p.writeMatrix(`${folder}/values.mat`, { ...values, X: sparse });
      await p.writeMatrix(`${folder}/X.npz`, sparse);
      const job = {
        plan: plain,
        values: { ...values, X: sparse },
        init: await ourStart(plain, values),
        options: { maxIterations: 3 },
      };
      const matlab = `values = load('${folder}/values.mat'); assert(issparse(values.X));`;
      const readers = [
        `values = scipy.io.loadmat("${folder}/values.mat")`,
        `values["X"] = scipy.sparse.load_npz("${folder}/X.npz")`,
      ];
      const jobs = readers.map((numpy) => ({ ...job, values: { k: 3 }, before: { numpy, matlab } }));
      for (const result of await run(...jobs)) await expectSameHistory(job, result);
    });

    test('keeps names as text', async () => {
      const jobs = [];
      for (const names of oddNames) {
        const { plan, values: own } = planWithNames(names);
        jobs.push({ plan, values: own, init: await ourStart(plan, own), options: { maxIterations: 3 } });
      }
      for (const [at, result] of (await run(...jobs)).entries()) {
        await expectSameHistory(jobs[at], result);
        expect(Object.keys(result.factors)).toEqual(expect.arrayContaining(Object.keys(jobs[at].init)));
        expect(result.warnings).toEqual([]);
      }
    });

    test("takes the functions of a user's atoms and constraints", async () => {
      const map = (matrix, change) =>
        p.DenseMatrix.from(matrix.rows, matrix.columns, (i, j) => change(matrix.get(i, j)));
      const total = (matrix, change) => map(matrix, change).data.reduce((a, b) => a + b);
      const logCosh = p.defineAtom({
        name: 'logCosh',
        value: (e, { width }) => total(e, (x) => Math.log(Math.cosh(x / width))),
        gradient: (e, { width }) => map(e, (x) => Math.tanh(x / width) / width),
      });
      // It has the name of one of the library's own.
      const hinge = p.defineAtom({
        name: 'nuclear',
        value: (e) => total(e, (x) => Math.max(x, 0)),
        prox: (step, v) => map(v, (x) => (x > step ? x - step : Math.min(x, 0))),
        curvature: 'convex',
      });
      const ball = p.defineConstraint('ball', () => ({
        project: (V) => map(V, (x) => x / Math.max(1, Math.sqrt(total(V, (y) => y * y)))),
        convex: true,
      }));
      const [U, V] = [p.variable('U', ['n', 'k'], ball(), p.nonnegative()), p.variable('V', ['k', 'm'])];
      const plan = planOf(logCosh(X.minus(U.matmul(V)), { width: 0.5 }), hinge(V).times(0.1));
      const before = {
        numpy: `values["logCosh"] = dict(value=lambda e, o: np.log(np.cosh(e / o["width"])).sum(), gradient=lambda e, o: np.tanh(e / o["width"]) / o["width"])
values["nuclear"] = dict(value=lambda e: np.maximum(e, 0).sum(), prox=lambda t, v: v - np.clip(v, 0, t))
values["ball"] = dict(project=lambda V: V / max(1, np.linalg.norm(V)))`,
        matlab: `values.logCosh = struct('value', @(e, o) sum(log(cosh(e(:) / o.width))), 'gradient', @(e, o) tanh(e / o.width) / o.width);
values.nuclear = struct('value', @(e) sum(max(e(:), 0)), 'prox', @(t, v) v - min(max(v, 0), t));
values.ball = struct('project', @(V) V / max(1, norm(V, 'fro')));`,
      };
      const changed = (numpy, matlab) => ({
        numpy: `${before.numpy}\n${numpy}`,
        matlab: `${before.matlab}\n${matlab}`,
      });
      const job = { plan, values, init: await ourStart(plan, values), options: { maxIterations: 5 }, before };
      const [result, ...refusals] = await run(
        job,
        { ...job, before: undefined },
        {
          ...job,
          before: changed('del values["nuclear"]["prox"]', "values.nuclear = rmfield(values.nuclear, 'prox');"),
        },
        { ...job, before: changed('values["ball"]["project"] = np.transpose', 'values.ball.project = @transpose;') },
      );
      await expectSameHistory(job, result);
      const messages = [/No value is given for/, /nuclear must be a .* prox/, /project returns the shape/];
      expect(refusals.map(({ error }) => error)).toEqual(messages.map((message) => expect.stringMatching(message)));
    });

    test('keeps sparse data sparse: as a dense matrix it would take 320 GB', async () => {
      const [n, { index, uniform }] = [200_000, createRandom(1)];
      const i = Array.from({ length: n }, (_, row) => row);
      const large = p.SparseMatrix.fromTriplets(
        n,
        n,
        i,
        i.map(() => index(n)),
        i.map(() => 1 + uniform()),
      );
      const next = i.map((row) => (row + 1) % n);
      const A = p.SparseMatrix.fromTriplets(n, n, [...i, ...next], [...next, ...i], Array(2 * n).fill(1));
      const Y = p.data('X', ['n', 'm'], { nonnegative: true, missing: true });
      const cases = [
        [plain],
        [planOf(p.kl(X, W.matmul(H)))],
        [planOf(p.l21(residual, 'rows'))],
        [planOf(p.sumSquares(Y.minus(W.matmul(H))), p.sumSquares(W), p.sumSquares(H))],
        [planOf(p.sumSquares(residual), p.smoothness(W, p.graph('A', 'n'))), { A }],
        [planOf(p.sumSquares(X.minus(W.matmul(p.data('D', ['k', 'm']))))), { D: randomRows(2, n, 1) }],
        [planOf(p.sumSquares(residual), p.sumSquares(W.minus(p.data('L', ['n', 'k'])))), { L: randomRows(n, 2, 1) }],
      ];
      // So loose a tolerance calls for the certificate at once.
      const options = { maxIterations: 3, tolerance: 1 };
      const jobs = cases.map(([plan, more]) => ({
        plan,
        values: { X: large, k: 2, ...more },
        options,
        withoutFactors: true,
      }));
      for (const { error, history } of await run(...jobs)) {
        expect(error).toBeUndefined();
        expect(history.at(-1)).toBeLessThan(history[0]);
      }
    });
  }),
);
