// The data, the starts, and an error that owes nothing to the compiler.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { createRandom } from '../../dist/core/data/random.js';
import { DenseMatrix, readMatrix } from '../../dist/index.js';
import { Missing } from './report.mjs';

const coil20 = { file: 'coil20.mat', variable: 'X', rank: 20 };
const tdt2 = { file: 'tdt2.mat', variable: 'fea', rank: 30 };
const frobenius = { loss: 'frobenius', budget: 200 };
const kl = { loss: 'kl', budget: 50 };

/** `budget` is the number of scikit-learn's iterations that sets the error to reach. */
export const workloads = {
  coil20: { ...coil20, ...frobenius },
  pie: { file: 'pie_pose27.mat', variable: 'fea', rank: 68, ...frobenius },
  tdt2: { ...tdt2, ...frobenius },
  'coil20-kl': { ...coil20, ...kl },
  'tdt2-kl': { ...tdt2, ...kl },
};

export function dataPath(folder, { file }) {
  const path = join(folder, file);
  if (!existsSync(path)) throw new Missing(`There is no ${path}. Name the folder that holds ${file} with --data.`);
  return path;
}

export const load = (folder, workload) => readMatrix(dataPath(folder, workload), { variable: workload.variable });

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
