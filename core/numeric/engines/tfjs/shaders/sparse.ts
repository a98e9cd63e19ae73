// Products with a sparse matrix, and on its pattern (SDDMM).
import type { TensorInfo } from '../devices.js';
import type { TensorPattern } from '../operands.js';
import type { Gpu } from './program.js';

/** The row of an entry, by bisection. */
const rowOf = ({ rows }: TensorPattern): string => `
  int rowOf(int entry) {
    int low = 0;
    int high = ${rows};
    while (high - low > 1) {
      int middle = (low + high) / 2;
      if (rowStarts(middle, 0) <= entry) { low = middle; } else { high = middle; }
    }
    return low;
  }`;

const overEntries = 'for (int entry = rowStarts(i, 0); entry < rowStarts(i + 1, 0); entry++)';

/** With `divisors`, the matrix has the quotients of the values by those. */
export function sparseProduct(
  gpu: Gpu,
  { rows, rowStarts, columnIndices }: TensorPattern,
  values: TensorInfo,
  b: TensorInfo,
  divisors?: TensorInfo,
): TensorInfo {
  const value = divisors ? 'quotientOf(values(entry, 0), divisors(entry, 0))' : 'values(entry, 0)';
  const code = `float cell(int i, int j) {
    vec2 sum = vec2(0.0);
    ${overEntries} { sum = accumulate(sum, ${value} * b(columnIndices(entry, 0), j)); }
    return sum.x + sum.y;
  }`;
  return gpu.run({
    rows,
    columns: b.shape[1],
    inputs: { rowStarts, columnIndices, values, b, divisors: divisors ?? 1 },
    code,
  });
}

export function sampledProduct(
  gpu: Gpu,
  on: TensorPattern,
  a: TensorInfo,
  b: TensorInfo,
  measure: 'dot' | 'distance',
): TensorInfo {
  const { entries, rowStarts, columnIndices } = on;
  const code = `${rowOf(on)}
    float cell(int entry, int unused) {
      int i = rowOf(entry);
      int j = columnIndices(entry, 0);
      float sum = 0.0;
      for (int l = 0; l < ${b.shape[1]}; l++) {
        float x = a(i, l);
        float y = b(j, l);
        sum += ${measure === 'dot' ? 'x * y' : '(x - y) * (x - y)'};
      }
      return sum;
    }`;
  return gpu.run({ rows: entries, columns: 1, inputs: { rowStarts, columnIndices, a, b }, code });
}

export function gather(gpu: Gpu, on: TensorPattern, a: TensorInfo): TensorInfo {
  const { entries, rowStarts, columnIndices } = on;
  const code = `${rowOf(on)} float cell(int entry, int unused) { return a(rowOf(entry), columnIndices(entry, 0)); }`;
  return gpu.run({ rows: entries, columns: 1, inputs: { rowStarts, columnIndices, a }, code });
}

/** A row's entries stand in the order of their columns. */
export function scatter(
  gpu: Gpu,
  { rows, columns, rowStarts, columnIndices }: TensorPattern,
  values: TensorInfo,
): TensorInfo {
  const code = `float cell(int i, int j) {
    int low = rowStarts(i, 0);
    int high = rowStarts(i + 1, 0);
    while (low < high) {
      int middle = (low + high) / 2;
      int found = columnIndices(middle, 0);
      if (found == j) { return values(middle, 0); }
      if (found < j) { low = middle + 1; } else { high = middle; }
    }
    return 0.0;
  }`;
  return gpu.run({ rows, columns, inputs: { rowStarts, columnIndices, values }, code });
}

/** Row i is basisᵀ diag(row i of the weights) basis. The weights are dense, or the values on a pattern. */
export function rowGrams(gpu: Gpu, weights: TensorInfo, basis: TensorInfo, on?: TensorPattern): TensorInfo {
  const [length, k] = basis.shape;
  const loop = on
    ? `${overEntries} { int row = columnIndices(entry, 0); float weight = weights(entry, 0);`
    : `for (int row = 0; row < ${length}; row++) { float weight = weights(i, row);`;
  const code = `float cell(int i, int j) {
    vec2 sum = vec2(0.0);
    ${loop} sum = accumulate(sum, weight * (basis(row, j / ${k}) * basis(row, j % ${k}))); }
    return sum.x + sum.y;
  }`;
  const inputs = { weights, basis, ...(on && { rowStarts: on.rowStarts, columnIndices: on.columnIndices }) };
  return gpu.run({ rows: on?.rows ?? weights.shape[0], columns: k * k, inputs, code });
}
