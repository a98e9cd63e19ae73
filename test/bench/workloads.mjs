// The data, the starts, and an error that owes nothing to the compiler.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { createRandom } from '../../dist/core/base/random.js';
import { DenseMatrix, readMatrix } from '../../dist/index.js';
import { Missing } from './report.mjs';

/** The nonnegative sets. Of several views the first counts, and `columns` leaves out the labels in a table. */
export const sets = {
  coil20: { file: 'coil20.mat', variable: 'X' },
  pie: { file: 'pie_pose27.mat', variable: 'fea' },
  tdt2: { file: 'tdt2.mat', variable: 'fea' },
  orl: { file: 'orl_32x32.mat', variable: 'X' },
  yale: { file: 'yale_32x32.mat', variable: 'X' },
  yaleb: { file: 'yaleb_32x32.mat', variable: 'fea' },
  umist: { file: 'umist_32x32.mat', variable: 'X' },
  'umist-small': { file: 'umist_28x23.mat', variable: 'X', transposed: true },
  jaffe: { file: 'jaffe.mat', variable: 'AllSet.X', transposed: true },
  pix: { file: 'pixraw10p.mat', variable: 'X' },
  'warp-ar': { file: 'warpar10p.mat', variable: 'X' },
  ar: { file: 'ar_55x40.mat', variable: 'DAT', transposed: true },
  'ar-scarves': { file: 'ar_scarves_55x40.mat', variable: 'DAT', transposed: true },
  usps: { file: 'usps_9298.h5', variable: 'train/data' },
  'usps-large': { file: 'usps_11000.mat', variable: 'DAT', transposed: true },
  mnist: { file: 'mnist_5k.csv.gz', columns: [0, 784] },
  fashion: { file: 'fashion_mnist_1k.csv', columns: [1, 785] },
  semeion: { file: 'semeion.data', columns: [0, 256] },
  reuters: { file: 'reuters21578.mat', variable: 'fea' },
  'mv-3sources': { file: 'mv_3sources.mat', variable: 'data{1}', transposed: true },
  'mv-bbcsport': { file: 'mv_bbcsport.mat', variable: 'data{1}', transposed: true },
  'mv-handwritten': { file: 'mv_handwritten.mat', variable: 'X{1}' },
  'mv-webkb': { file: 'mv_webkb_1051.mat', variable: 'X{1}' },
  'mv-webkb-small': { file: 'mv_webkb_203.mat', variable: 'data{1}', transposed: true },
  'mv-reuters': { file: 'mv_reuters_1200.mat', variable: 'X{1}' },
  'mv-orl': { file: 'mv_orl.mat', variable: 'X{1}' },
};

const frobenius = { loss: 'frobenius', budget: 200 };
const kl = { loss: 'kl', budget: 50 };

/** `budget` is the number of scikit-learn's iterations that sets the error to reach. */
export const workloads = {
  coil20: { ...sets.coil20, rank: 20, ...frobenius },
  pie: { ...sets.pie, rank: 68, ...frobenius },
  tdt2: { ...sets.tdt2, rank: 30, ...frobenius },
  'coil20-kl': { ...sets.coil20, rank: 20, ...kl },
  'tdt2-kl': { ...sets.tdt2, rank: 30, ...kl },
};

/** One of `workloads`, or any set at any rank, as 'orl:40' or 'orl:40:kl'. */
export function workloadNamed(name) {
  if (Object.hasOwn(workloads, name)) return workloads[name];
  const [, set, rank, isKl] = /^([\w-]+):([1-9]\d*)(:kl)?$/.exec(name) ?? [];
  return Object.hasOwn(sets, set) ? { ...sets[set], rank: Number(rank), ...(isKl ? kl : frobenius) } : undefined;
}

export function dataPath(folder, { file }) {
  const path = join(folder, file);
  if (!existsSync(path)) throw new Missing(`There is no ${path}. Name the folder that holds ${file} with --data.`);
  return path;
}

export async function load(folder, set) {
  const X = await readMatrix(dataPath(folder, set), { variable: set.variable });
  if (!set.columns) return set.transposed ? X.transpose() : X;
  const [first, end] = set.columns;
  return DenseMatrix.from(X.rows, end - first, (i, j) => X.data[i * X.columns + first + j]);
}

const sum = (values) => values.reduce((total, value) => total + value, 0);

/** scikit-learn's random start: |N(0, 1)| √(mean / rank). */
export function randomStart(X, rank, seed) {
  const random = createRandom(seed);
  const scale = Math.sqrt(sum(X.values ?? X.data) / (X.rows * X.columns * rank));
  const entry = () => scale * Math.abs(random.normal());
  return { W: DenseMatrix.from(X.rows, rank, entry), H: DenseMatrix.from(rank, X.columns, entry) };
}

/** Σ term(x, y) over the nonzero cells x of X, where y is that cell of W H. */
function sumOverNonzero(X, W, Ht, term) {
  const rank = W.columns;
  let total = 0;
  for (let i = 0; i < X.rows; i++) {
    const [first, end] = X.rowStarts ? [X.rowStarts[i], X.rowStarts[i + 1]] : [i * X.columns, (i + 1) * X.columns];
    for (let cell = first; cell < end; cell++) {
      const x = (X.values ?? X.data)[cell];
      if (x === 0) continue;
      const j = X.rowStarts ? X.columnIndices[cell] : cell - first;
      let y = 0;
      for (let c = 0; c < rank; c++) y += W.data[i * rank + c] * Ht.data[j * rank + c];
      total += term(x, y);
    }
  }
  return total;
}

function gram({ rows, columns, data }) {
  const result = new Float64Array(columns * columns);
  for (let row = 0; row < rows * columns; row += columns)
    for (let a = 0; a < columns; a++)
      for (let b = 0; b < columns; b++) result[a * columns + b] += data[row + a] * data[row + b];
  return result;
}

/** ‖X − W H‖, or the KL divergence, in float64. */
export function errorOf(X, { W, H }, loss) {
  const Ht = H.transpose();
  if (loss === 'kl') {
    // Σ W H = Σ_c (Σ_i W_ic) (Σ_j H_cj)
    const masses = Array.from({ length: H.rows }, (_, c) => sum(H.row(c)));
    const mass = sum(W.data.map((value, cell) => value * masses[cell % H.rows]));
    return mass + sumOverNonzero(X, W, Ht, (x, y) => x * Math.log(x / y) - x);
  }
  // ‖W H‖² = ⟨Wᵀ W, H Hᵀ⟩
  const right = gram(Ht);
  const squares = sum(gram(W).map((value, cell) => value * right[cell]));
  return Math.sqrt(squares + sumOverNonzero(X, W, Ht, (x, y) => x * (x - 2 * y)));
}
