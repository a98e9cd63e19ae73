/** Slow, obvious matrix arithmetic on nested lists, which shares nothing with the product. */
export const build = (rows, columns, cell) =>
  Array.from({ length: rows }, (_, i) => Array.from({ length: columns }, (_, j) => cell(i, j)));
export const map = (a, change) => a.map((row) => row.map(change));
export const transpose = (a) => build(a[0].length, a.length, (i, j) => a[j][i]);
export const sum = (a) => a.flat().reduce((total, value) => total + value, 0);
export const matmul = (a, b) =>
  build(a.length, b[0].length, (i, j) => a[i].reduce((total, value, t) => total + value * b[t][j], 0));

/** Cell by cell, with broadcasting. */
export function zip(a, b, combine) {
  const at = (of, i, j) => of[i % of.length][j % of[0].length];
  return build(Math.max(a.length, b.length), Math.max(a[0].length, b[0].length), (i, j) =>
    combine(at(a, i, j), at(b, i, j)),
  );
}

export const kronecker = (a, b) =>
  build(
    a.length * b.length,
    a[0].length * b[0].length,
    (i, j) => a[Math.floor(i / b.length)][Math.floor(j / b[0].length)] * b[i % b.length][j % b[0].length],
  );

export function reshape(a, rows, columns) {
  const cells = a.flat();
  return build(rows, columns, (i, j) => cells[i * columns + j]);
}

export const squaredDistances = (a, b) =>
  build(a.length, b.length, (i, j) => a[i].reduce((total, value, t) => total + (value - b[j][t]) ** 2, 0));

/** Central differences of a function of one matrix. */
export function finiteDifferences(value, at, step = 1e-6) {
  const moved = (i, j, by) => build(at.length, at[0].length, (r, c) => at[r][c] + (r === i && c === j ? by : 0));
  return build(at.length, at[0].length, (i, j) => (value(moved(i, j, step)) - value(moved(i, j, -step))) / (2 * step));
}
