// The sweeps of HALS, as host-lines.ts defines them. A fragment shader writes only its own cells, so in a row sweep the
// invocation of cell j repeats the row's coordinates up to j. Each sweep is one shader.
import type { ColumnSweepCall, RowSweepCall } from '../../engine.js';
import type { TensorInfo } from '../devices.js';
import { linesOf, projection, searchLines } from './lines.js';
import type { Gpu } from './program.js';

/** The problems of the rows. Those without a Gram matrix of their own have 0 for it. */
export type Quadratic = Record<'start' | 'gram' | 'linear', TensorInfo> &
  Record<'diagonal' | 'own', TensorInfo | number>;

const hessian = (k: number): string => `float G(int i, int j, int l) { return gram(j, l) + own(i, j * ${k} + l); }`;

/** Declares `name` as bⱼ − Σ_{l≠j} Gⱼₗ vₗ for j = `coordinate`. */
const rightHandSide = (name: string, coordinate: string, k: number, v = 'v[l]'): string => `
  float ${name} = linear(i, ${coordinate});
  for (int l = 0; l < ${k}; l++) { if (l != ${coordinate}) { ${name} -= G(i, ${coordinate}, l) * ${v}; } }`;

const withinBounds = (k: number): string => `
  for (int c = 0; c <= j; c++) {
    ${rightHandSide('whole', 'c', k)}
    float curvature = G(i, c, c) + diagonal(i, c);
    float shrunk = unlessNan(whole, curvature, sign(whole) * max(abs(whole) - threshold(0, 0), 0.0));
    float next = smaller(larger(quotientOf(shrunk, curvature), lower(0, 0)), upper(0, 0));
    if (!isZero(curvature) || isNan(whole) || (shrunk != 0.0 && isFinite(next))) { v[c] = next; }
  }
  return v[j];`;

const inPairs = (k: number): string => `
  int p = 0;
  for (int c = 1; c < ${k}; c++) { if (v[c] > v[p]) { p = c; } }
  for (int c = 0; c < ${k}; c++) {
    ${rightHandSide('ofLargest', 'p', k)}
    ${rightHandSide('ofOther', 'c', k)}
    float descent = (productOf(G(i, p, p) + diagonal(i, p), v[p]) - ofLargest) - (productOf(G(i, c, c) + diagonal(i, c), v[c]) - ofOther);
    if (c != p && !isZero(descent)) {
      float curvature = G(i, c, c) + G(i, p, p) - 2.0 * G(i, c, p) + diagonal(i, c) + diagonal(i, p);
      float mass = smaller(larger(quotientOf(descent, larger(curvature, 0.0)), -v[c]), v[p]);
      v[c] += mass;
      v[p] -= mass;
    }
  }
  float sum = 0.0;
  for (int c = 0; c < ${k}; c++) { sum += v[c]; }
  return unlessNan(sum, sum, v[j] / sum);`;

export function rowSweep(
  gpu: Gpu,
  problem: Quadratic,
  { lower, upper, threshold = 0, sweeps, sumsToOne }: Omit<RowSweepCall, keyof Quadratic>,
): TensorInfo {
  const [rows, k] = problem.start.shape;
  const code = `${hessian(k)}
    float cell(int i, int j) {
      float v[${k}];
      for (int l = 0; l < ${k}; l++) { v[l] = start(i, l); }
      ${(sumsToOne ? inPairs : withinBounds)(k)}
    }`;
  let { start } = problem;
  for (let done = 0; done < sweeps; done++) {
    const next = gpu.run({ rows, columns: k, inputs: { ...problem, start, lower, upper, threshold }, code });
    gpu.release([start]);
    start = next;
  }
  return start;
}

/** A curvature counts as at least this share of the largest right-hand side in its column. */
const FLATTEST = 2 ** -40;

/** Four shaders: each row's curvature and right-hand side, their extremes, the column's projection, and the new matrix. */
function updateColumn(
  gpu: Gpu,
  problem: Quadratic,
  scales: TensorInfo | number,
  shape: ColumnSweepCall['shape'],
  column: number,
): TensorInfo {
  const { start } = problem;
  const [rows, k] = start.shape;
  const lines = linesOf([rows, 1], 'columns');
  const terms = gpu.run({
    rows,
    columns: 'pair',
    inputs: { ...problem, scales, column },
    code: `${hessian(k)}
      vec2 pair(int i) {
        int c = int(column(0, 0));
        ${rightHandSide('whole', 'c', k, 'start(i, l)')}
        return vec2(G(i, c, c) + diagonal(i, c), whole) / scales(i, 0);
      }`,
  });
  const extremes = gpu.run({
    rows: 1,
    columns: 'pair',
    inputs: { terms },
    code: `vec2 pair(int line) {
      vec2 most = vec2(-infinity());
      ${lines.each} { most = vec2(larger(most.x, terms(at, 0)), larger(most.y, abs(terms(at, 1)))); }
      return most;
    }`,
  });
  const least =
    shape === 'simplex'
      ? `${FLATTEST} * pick(extremes(0, 1) > 0.0, extremes(0, 1), abs(extremes(0, 0)))`
      : 'extremes(0, 0)';
  const shared = `
    float bound(int at) { return larger(terms(at, 0), ${least}); }
    float slope(int line, int at) { return ${shape === 'simplex' ? '1.0 / bound(at)' : '1.0'}; }
    float point(int line, int at) {
      return (terms(at, 1) + (bound(at) - terms(at, 0)) * start(at, int(column(0, 0)))) * slope(line, at);
    }`;
  const solved = searchLines(gpu, lines, { start, terms, extremes, column }, projection(lines, shape, shared));
  // The column of a dead component has no say in the objective.
  const code = `${solved.code}
    float cell(int i, int j) {
      if (j != int(column(0, 0)) || (isZero(extremes(0, 0)) && isZero(extremes(0, 1)))) { return start(i, j); }
      return solved(0, i);
    }`;
  const next = gpu.run({ rows, columns: k, inputs: solved.inputs, code });
  gpu.release([start, terms, extremes, solved.inputs.pairs]);
  return next;
}

export function columnSweep(
  gpu: Gpu,
  problem: Quadratic,
  scales: TensorInfo | number,
  { shape, sweeps }: Pick<ColumnSweepCall, 'shape' | 'sweeps'>,
): TensorInfo {
  let { start } = problem;
  const k = start.shape[1];
  for (let step = 0; step < sweeps * k; step++)
    start = updateColumn(gpu, { ...problem, start }, scales, shape, step % k);
  return start;
}
