// The rate of each main kernel, and its share of the measured limit of one core. Build first.
// node test/bench/kernels.mjs [wasm | float64] [pattern of names]
import { createRandom } from '../../dist/core/base/random.js';
import { openEngine } from '../../dist/core/numeric/engines/index.js';
import { SparseMatrix } from '../../dist/core/numeric/matrix/sparse.js';
import { measureLimit } from './limit.mjs';

const [backend = 'wasm', only = ''] = process.argv.slice(2);
const random = createRandom(1);
const engine = await openEngine(backend);
const limit = await measureLimit(engine.bytesPerValue);
console.log(`On '${backend}' the limit is ${limit.toFixed(1)} GFLOP/s.`);

function matrix(rows, columns) {
  const buffer = engine.allocate(rows, columns);
  engine.write(buffer, new Float64Array(rows * columns).map(random.uniform));
  return buffer;
}

/** `prepare` returns the call to time. The fastest of many runs counts, since other work can only slow one down. */
function measure(name, { flops, cells }, prepare) {
  if (!new RegExp(only).test(name)) return;
  const call = prepare();
  const repeats = Math.ceil(1e6 / (flops ?? 100 * cells));
  let best = Infinity;
  for (let run = 0, end = performance.now() + 300; run < 4 || performance.now() < end; run++) {
    const start = performance.now();
    for (let repeat = 0; repeat < repeats; repeat++) call();
    best = Math.min(best, (performance.now() - start) / repeats);
  }
  const rate = flops / best / 1e6;
  const speed = flops
    ? `${rate.toFixed(1).padStart(6)} GFLOP/s ${((100 * rate) / limit).toFixed(0).padStart(4)} %`
    : `${((1e6 * best) / cells).toFixed(2).padStart(6)} ns a cell`;
  console.log(`${name.padEnd(44)} ${best.toFixed(4).padStart(9)} ms ${speed}`);
}

const products = {
  ab: [
    [2856, 1024, 68],
    [1440, 1024, 20],
    [1440, 1024, 30],
    [1440, 1024, 100],
    [1440, 1024, 5],
    [1440, 1024, 1],
    [36771, 30, 30],
    [1000, 1000, 1000],
  ],
  atb: [
    [1024, 2856, 68],
    [1024, 1440, 20],
    [20, 1440, 1024],
    [1024, 1440, 1],
  ],
  abt: [
    [1440, 20, 1024],
    [1440, 1024, 20],
    [1000, 1000, 1000],
  ],
};
for (const [form, sizes] of Object.entries(products)) {
  for (const [rows, depth, columns] of sizes) {
    measure(`product ${form} ${rows} × ${columns}, depth ${depth}`, { flops: 2 * rows * depth * columns }, () => {
      const a = form === 'atb' ? matrix(depth, rows) : matrix(rows, depth);
      const b = form === 'abt' ? matrix(columns, depth) : matrix(depth, columns);
      const out = engine.allocate(rows, columns);
      return () => engine.product(out, a, b, form);
    });
  }
}

for (const [rows, k] of [
  [36771, 30],
  [2856, 68],
]) {
  measure(`Gram of ${rows} × ${k}, counting half`, { flops: rows * k * (k + 1) }, () => {
    const [a, out] = [matrix(rows, k), engine.allocate(k, k)];
    return () => engine.product(out, a, a, 'atb');
  });
}

/** Columns are drawn with a long tail, as the words of a corpus are. */
function corpus(rows, columns, entries) {
  const i = Int32Array.from({ length: entries }, () => random.index(rows));
  const j = i.map(() => (Math.floor(columns * random.uniform() ** 3) * 7919) % columns);
  return SparseMatrix.fromTriplets(rows, columns, i, j, new Float64Array(entries).fill(1));
}

const documents = corpus(9394, 36771, 1.25e6);
for (const [name, S] of Object.entries({
  corpus: documents,
  transposed: documents.transpose(),
  graph: corpus(9394, 9394, 66e3),
})) {
  const k = 30;
  const entries = S.values.length;
  const [pattern, values, a, b] = [engine.pattern(S), matrix(entries, 1), matrix(S.rows, k), matrix(S.columns, k)];
  const [out, sampled] = [engine.allocate(S.rows, k), engine.allocate(entries, 1)];
  const flops = 2 * entries * k;
  measure(`sparseProduct ${name}`, { flops }, () => () => engine.sparseProduct(out, pattern, values, b));
  measure(`sampledProduct ${name}`, { flops }, () => () => engine.sampledProduct(sampled, pattern, a, b, 'dot'));
  measure(
    `quotientProduct ${name}`,
    { flops: 2 * flops },
    () => () => engine.quotientProduct(out, sampled, pattern, values, a, b),
  );
}

for (const [rows, k, sweeps] of [
  [36771, 30, 1],
  [36771, 30, 3],
  [2856, 68, 3],
  [1440, 20, 3],
  [1440, 5, 3],
]) {
  measure(`sweep ${rows} × ${k}, ${sweeps} times`, { flops: 2 * rows * k * k * sweeps }, () => {
    const [start, linear, gram, out] = [matrix(rows, k), matrix(rows, k), matrix(k, k), matrix(rows, k)];
    engine.product(gram, start, start, 'atb');
    engine.product(linear, out, gram, 'ab');
    return () => engine.sweep(out, { start, gram, linear, diagonal: 0, lower: 0, upper: Infinity, sweeps });
  });
}

const [x, y, number] = [
  { op: 'input', index: 0 },
  { op: 'input', index: 1 },
  { op: 'scalar', index: 0 },
];
const update = [x, y, number, { op: 'add', a: 1, b: 2 }, { op: 'divide', a: 0, b: 3 }, { op: 'multiply', a: 0, b: 4 }];
const chains = [
  ['x² / (y + c)', update, 1440, 1024, 1024],
  ['x² / (y + c), y a column', update, 9394, 20, 1],
  ['x² / (y + c), tiny', update, 4, 3, 3],
  ...['log', 'log1p', 'exp'].map((op) => [op, [x, { op, a: 0 }], 1440, 1024, 1]),
  ['power', [x, number, { op: 'power', a: 0, b: 1 }], 1440, 1024, 1],
];
function measureChain(name, [, chain, rows, columns, secondColumns], kernel) {
  measure(`${name} ${rows} × ${columns}`, { cells: rows * columns }, () => {
    const call = { chain, rows, columns, inputs: [matrix(rows, columns), matrix(rows, secondColumns)], scalars: [0.3] };
    const out = engine.allocate(rows, columns);
    return () => kernel(out, call);
  });
}
for (const entry of chains) measureChain(`map ${entry[0]}`, entry, (out, call) => engine.map(out, call));
const inner = ['x y', [x, y, { op: 'multiply', a: 0, b: 1 }], 9394, 20, 20];
measureChain('total of x y', inner, (_, call) => engine.reduce(call, 'total'));
for (const axis of ['rows', 'columns'])
  measureChain(`sums of the ${axis} of x y`, inner, (out, call) => engine.reduceAxis(out, call, axis));
measure('transpose 1440 × 1024', { cells: 1440 * 1024 }, () => {
  const [a, out] = [matrix(1440, 1024), engine.allocate(1024, 1440)];
  return () => engine.transpose(out, a);
});
engine.dispose();
