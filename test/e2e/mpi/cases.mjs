// Fits that must come out the same on any number of processes. `cells` asks for equal factors, and not only an equal objective.
import * as p from '../../../dist/index.js';
import { A, dense, FEATURES, graph, H, mapCells, planted, RANK, SAMPLES, sparse, squares, W, X } from './inputs.mjs';

const nmf = p.minimize(squares);
const kl = p.minimize(p.kl(X, W.matmul(H)));
const gnmf = p.minimize(squares, p.smoothness(W, A).times(0.5));
const robust = p.minimize(p.l21(X.minus(W.matmul(H)), 'rows'));
const [Y, G] = [p.data('Y', ['n', 'q'], { nonnegative: true }), p.variable('G', ['k', 'q'], p.nonnegative())];
const views = p.minimize(squares, p.sumSquares(Y.minus(W.matmul(G))).times(2));

const required = [
  ['NMF', nmf, { X: dense }],
  ['sparse NMF', nmf, { X: sparse }],
  ['KL', kl, { X: dense }],
  ['sparse KL', kl, { X: sparse }],
  ['GNMF', gnmf, { X: dense, A: graph }],
  ['sparse GNMF', gnmf, { X: sparse, A: graph }],
  ['L2,1', robust, { X: dense }],
  ['two views', views, { X: sparse, Y: planted(SAMPLES, 12, 2) }],
].flatMap(([name, problem, values]) =>
  ['multiplicative', 'hals', 'gradient', 'admm']
    .filter((solver) => solver !== 'hals' || problem !== kl)
    .map((solver) => ({ name: `${name} by ${solver}`, problem, values, solver, cells: solver === 'multiplicative' })),
);

const codesWithin = (...constraints) => p.variable('W', ['n', 'k'], ...constraints);
const fitOf = (codes) => p.sumSquares(X.minus(codes.matmul(H)));
const gappy = p.data('X', ['n', 'm'], { nonnegative: true, missing: true });
const completion = p.minimize(p.sumSquares(gappy.minus(W.matmul(H))));
const directed = p.data('A', ['n', 'n'], { nonnegative: true });
const [free, errors] = [codesWithin(), p.variable('E', ['n', 'm'])];
const mask = p.data('mask', ['n', 'k']);
const incomplete = mapCells(dense, (value, i, j) =>
  (i + 3 * j) % 5 === 0 || i === 60 || j === 4 ? Number.NaN : value,
);
const pinned = p.DenseMatrix.from(SAMPLES, RANK, (i, j) => Number(i % 10 === j));
const unitCodes = codesWithin(p.nonnegative(), p.unitNorm('columns'));
const tall = p.variable('W', ['k', 'n'], p.nonnegative());
const byMultiplying = { solver: 'multiplicative', cells: true };

const further = [
  { name: 'the columns cut', problem: nmf, along: 'm', ...byMultiplying },
  { name: 'the columns of sparse data cut', problem: kl, values: { X: sparse }, along: 'm', ...byMultiplying },
  { name: 'codes as columns', problem: p.minimize(fitOf(tall.T)), ...byMultiplying },
  { name: 'a guarded step', problem: kl, solver: { W: { method: 'multiplicative', exponent: 'guarded' } } },
  { name: 'missing cells', problem: completion, values: { X: incomplete }, ...byMultiplying },
  { name: 'observed entries only', problem: completion, values: { X: sparse }, ...byMultiplying },
  {
    name: 'a directed graph',
    problem: p.minimize(squares, p.sumSquares(W.minus(directed.matmul(W)))),
    values: { X: dense, A: p.SparseMatrix.fromDense(mapCells(graph, (value, i, j) => (i < j ? value / 4 : 0))) },
    ...byMultiplying,
  },
  {
    name: 'a graph as the data',
    problem: p.minimize(p.sumSquares(A.minus(W.matmul(W.T)))),
    values: { A: graph },
    ...byMultiplying,
  },
  {
    name: 'a graph under KL',
    problem: p.gnmf({ rank: RANK, loss: 'kl', lambda: 1 }).problem,
    values: { X: dense, A: graph },
    ...byMultiplying,
  },
  { name: 'rows on the simplex', problem: p.minimize(fitOf(codesWithin(p.simplex('rows')))), ...byMultiplying },
  { name: 'columns on the simplex', problem: p.minimize(fitOf(codesWithin(p.simplex('columns')))), ...byMultiplying },
  { name: 'pair sweeps on the simplex', problem: p.minimize(fitOf(codesWithin(p.simplex('rows')))) },
  { name: 'column sweeps across the ranks', problem: p.minimize(fitOf(codesWithin(p.simplex('columns')))) },
  {
    name: 'unit codes under a mask',
    problem: p.minimize(p.sumSquares(gappy.minus(unitCodes.matmul(H)))),
    values: { X: incomplete },
  },
  { name: 'KL on the simplex', problem: p.minimize(p.kl(X, codesWithin(p.simplex('rows')).matmul(H))) },
  { name: 'a Gram matrix for each row', problem: completion, values: { X: sparse } },
  { name: 'the same with the columns cut', problem: completion, values: { X: incomplete }, along: 'm' },
  {
    name: 'constant and sparse weights',
    problem: p.minimize(p.sumSquares(X.minus(W.matmul(H)), { weights: X.times(4).plus(1) })),
    values: { X: sparse },
  },
  {
    name: 'even weights in place of robust ones',
    problem: p.minimize(p.huber(X.minus(W.matmul(H)), 1)),
    values: { X: planted(SAMPLES, 1500, 3), k: 12 },
    options: { maxIterations: 6 },
  },
  { name: 'projected rows', problem: p.minimize(fitOf(codesWithin(p.simplex('rows')))), solver: 'gradient' },
  { name: 'orthonormal codes', problem: p.minimize(fitOf(codesWithin(p.orthonormal()))) },
  {
    name: 'fixed codes',
    problem: p.minimize(fitOf(codesWithin(p.nonnegative(), p.fixedEntries(mask, mask)))),
    values: { X: dense, mask: pinned },
  },
  {
    name: 'fixed codes that the problem holds whole',
    problem: p.minimize(fitOf(codesWithin(p.nonnegative(), p.fixedEntries(pinned, pinned)))),
  },
  {
    name: 'least squares with a graph',
    problem: p.minimize(fitOf(free), p.smoothness(free, A)),
    values: { X: dense, A: graph },
  },
  {
    name: 'sparse errors',
    problem: p.minimize(p.sumSquares(X.minus(W.matmul(H)).minus(errors)), p.l1(errors).times(0.1)),
  },
  { name: 'an L1 loss, split across the blocks', problem: p.minimize(p.l1(X.minus(W.matmul(H)))) },
  { name: 'an equality over all samples', problem: nmf.subjectTo(p.equal(p.columnSums(W), p.ones([1, 'k']))) },
  {
    name: 'a sweep that the ranks divide',
    problem: nmf,
    values: { X: planted(SAMPLES, 1500, 3), k: 30 },
    solver: 'hals',
    options: { maxIterations: 4 },
  },
  { name: 'a stop by the tolerance', problem: nmf, options: { tolerance: 1e-3, maxIterations: 500 }, ...byMultiplying },
  { name: 'restarts', problem: nmf, options: { restarts: 3 }, ...byMultiplying },
  {
    name: 'a given start',
    problem: nmf,
    init: { W: planted(SAMPLES, RANK, 4), H: planted(RANK, FEATURES, 5) },
    ...byMultiplying,
  },
  { name: 'the start nndsvd', problem: nmf, options: { init: 'nndsvd' }, ...byMultiplying },
  {
    name: 'the start nndsvdar of sparse data',
    problem: nmf,
    values: { X: sparse },
    options: { init: 'nndsvdar' },
    ...byMultiplying,
  },
  {
    name: 'the start nndsvda of wide data',
    problem: nmf,
    values: { X: planted(SAMPLES, 120, 6) },
    options: { init: 'nndsvda' },
    ...byMultiplying,
  },
  {
    name: 'the start nndsvda of narrow data',
    problem: nmf,
    values: { X: planted(SAMPLES, 9, 7) },
    options: { init: 'nndsvda' },
    ...byMultiplying,
  },
  {
    name: 'the start nndsvda with the columns cut',
    problem: nmf,
    along: 'm',
    options: { init: 'nndsvda' },
    ...byMultiplying,
  },
  { name: 'GNMF on wasm', problem: gnmf, values: { X: sparse, A: graph }, options: { backend: 'wasm' } },
  { name: 'KL on wasm', problem: kl, options: { backend: 'wasm' } },
  { name: 'NMF on cpu', problem: nmf, options: { backend: 'cpu', maxIterations: 5 } },
];

const plainly = (fit) => ({
  objective: fit.objective,
  iterations: fit.iterations,
  stopReason: fit.stopReason,
  stationarity: fit.stationarity,
  warnings: fit.warnings,
  history: fit.history.map(({ objective }) => objective),
  factors: Object.fromEntries(Object.entries(fit.factors).map(([name, factor]) => [name, factor.to2DArray()])),
});

const usual = { backend: 'float64', maxIterations: 20, tolerance: 0, threads: 1, progressBar: false };

/** `share` gives a process its part of some matrices. */
const planCases = [...required, ...further].map(
  ({ values = { X: dense }, along = 'n', init, solver, options, ...rest }) => ({
    ...rest,
    along,
    run: async (share = (whole) => whole, shard = undefined) => {
      const start = init && { init: share(init) };
      return plainly(
        await p
          .compile(rest.problem, { solver })
          .fit(share({ k: RANK, ...values }), { ...usual, ...options, ...start, shard }),
      );
    },
  }),
);

const catalogue = { ...p };
const ownStart = { init: 'nndsvda' };
const modelCases = Object.entries({
  nmf: {},
  robustNmf: {},
  l21Nmf: {},
  sparseNmf: {},
  weightedNmf: {},
  nonsmoothNmf: {},
  qnmfProjective: {},
  minimumVolumeNmf: { restarts: 2 },
  semiNmf: ownStart,
  orthogonalNmf: ownStart,
  triFactorNmf: ownStart,
}).map(([name, options]) => modelCase(name, options));

function modelCase(name, options, { missing } = {}, samples = dense) {
  const model = catalogue[name]({ rank: RANK, missing });
  return {
    name: `the model ${name}${missing ? ' with missing cells' : ''}`,
    problem: model.problem,
    along: 'n',
    run: async (share = (whole) => whole, shard = undefined) => {
      const fit = await model.fit(share({ X: samples }).X, { ...usual, maxIterations: 10, ...options, shard });
      return { ...plainly(fit), codes: fit.codes.to2DArray(), labels: await fit.labels() };
    },
  };
}

modelCases.push(modelCase('nonsmoothNmf', {}, { missing: true }, incomplete));

export const cases = [...planCases, ...modelCases];
