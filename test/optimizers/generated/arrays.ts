/** Arithmetic on nested arrays. It shares no code with the product, so that it can judge it. */

export const build = (rows, columns, entry) =>
  Array.from({ length: rows }, (_, i) => Array.from({ length: columns }, (_, j) => entry(i, j)));
export const map = (A, entry) => A.map((row, i) => row.map((value, j) => entry(value, i, j)));
export const transpose = (A) => A[0].map((_, j) => A.map((row) => row[j]));
export const minus = (A, B) => map(A, (value, i, j) => value - B[i][j]);
export const add = (values) => values.reduce((sum, value) => sum + value, 0);
export const largest = (A) => A.flat().reduce((most, value) => Math.max(most, Math.abs(value)), 0);
export const rootMeanSquare = (A) => Math.sqrt(total(A, (value) => value * value) / (A.length * A[0].length));
export const linesOf = (A, axis) => (axis === 'rows' ? A : transpose(A));
export const softThreshold = (value, width) => Math.sign(value) * Math.max(Math.abs(value) - width, 0);

export function total(A, entry) {
  let sum = 0;
  for (let i = 0; i < A.length; i++) for (let j = 0; j < A[i].length; j++) sum += entry(A[i][j], i, j);
  return sum;
}

export function dot(a, b) {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

export function product(A, B) {
  return A.map((row) =>
    B[0].map((_, j) => {
      let sum = 0;
      for (let k = 0; k < row.length; k++) sum += row[k] * B[k][j];
      return sum;
    }),
  );
}

/** One-sided Jacobi: rotates pairs of rows, over their first `width` cells, until all are orthogonal. */
function orthogonalize(rows, width) {
  for (let sweep = 0, moved = true; moved && sweep < 40; sweep++) {
    moved = false;
    for (let p = 0; p < rows.length; p++) {
      for (let q = 0; q < p; q++) {
        const [a, b] = [rows[p], rows[q]];
        let [aa, bb, ab] = [0, 0, 0];
        for (let i = 0; i < width; i++) {
          aa += a[i] * a[i];
          bb += b[i] * b[i];
          ab += a[i] * b[i];
        }
        if (!(Math.abs(ab) > 1e-14 * Math.sqrt(aa * bb))) continue;
        moved = true;
        const zeta = (bb - aa) / (2 * ab);
        const tangent = (zeta < 0 ? -1 : 1) / (Math.abs(zeta) + Math.sqrt(1 + zeta * zeta));
        const cosine = 1 / Math.sqrt(1 + tangent * tangent);
        for (let i = 0; i < a.length; i++) {
          const first = a[i];
          a[i] = cosine * (first - tangent * b[i]);
          b[i] = cosine * (tangent * first + b[i]);
        }
      }
    }
  }
  return rows;
}

/** Of a matrix that is at least as tall as wide. */
export const singularValues = (A) => orthogonalize(transpose(A), A.length).map((row) => Math.sqrt(dot(row, row)));

/** U f(Σ) Vᵀ, for A = U Σ Vᵀ at least as tall as wide. */
export function mapSingularValues(A, f) {
  const augmented = transpose(A).map((row, i, all) => [...row, ...all.map((_, j) => (i === j ? 1 : 0))]);
  const rows = orthogonalize(augmented, A.length);
  const left = rows.map((row) => {
    const scaled = row.slice(0, A.length);
    const value = Math.sqrt(dot(scaled, scaled));
    return scaled.map((entry) => (value > 0 ? (entry * f(value)) / value : 0));
  });
  const right = rows.map((row) => row.slice(A.length));
  return product(transpose(left), right);
}
