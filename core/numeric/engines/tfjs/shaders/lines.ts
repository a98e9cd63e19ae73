// Projections of rows, of columns or of a whole matrix. One shader finds two numbers for each line, such as its threshold, and
// a second one applies them to every cell.
import type { LineSet, LineShape } from '../../engine.js';
import type { TensorInfo } from '../devices.js';
import type { Gpu, Shader } from './program.js';

export type Axis = LineSet['axis'];

/** How the lines of a matrix lie, as code. */
export interface Lines {
  readonly count: number;
  readonly length: number;
  /** The head of a loop over the positions `at` of a line. */
  readonly each: string;
  /** The arguments i, j of position `at` in `line`, and the arguments `line`, `at` of the cell i, j. */
  readonly cell: string;
  readonly position: string;
}

export function linesOf([rows, columns]: readonly number[], axis: Axis): Lines {
  const [count, length, cell, position] = (
    {
      rows: [rows, columns, 'line, at', 'i, j'],
      columns: [columns, rows, 'at, line', 'j, i'],
      all: [1, rows * columns, `at / ${columns}, at % ${columns}`, `0, i * ${columns} + j`],
    } as const
  )[axis];
  return { count, length, each: `for (int at = 0; at < ${length}; at++)`, cell, position };
}

/** `search` is the body of `vec2 pair(int line)`, and `apply` gives position `at` of `line` from that pair, `found`. */
export interface LineRule {
  readonly shared?: string;
  readonly search: string;
  readonly apply: string;
}

/** The pairs of all lines, and the code of `float solved(int line, int at)`, which reads them as `pairs`. */
export function searchLines(
  gpu: Gpu,
  { count }: Lines,
  inputs: Shader['inputs'],
  { shared = '', search, apply }: LineRule,
) {
  const pairs = gpu.run({ rows: count, columns: 'pair', inputs, code: `${shared}\nvec2 pair(int line) { ${search} }` });
  const code = `${shared}
    float solved(int line, int at) {
      vec2 found = vec2(pairs(line, 0), pairs(line, 1));
      if (isNan(found.x)) { return notANumber(); }
      ${apply}
    }`;
  return { inputs: { ...inputs, pairs }, code };
}

export function mapLines(
  gpu: Gpu,
  [rows, columns]: readonly number[],
  lines: Lines,
  inputs: Shader['inputs'],
  rule: LineRule,
): TensorInfo {
  const solved = searchLines(gpu, lines, inputs, rule);
  const code = `${solved.code} float cell(int i, int j) { return solved(${lines.position}); }`;
  return gpu.run({ rows, columns, inputs: solved.inputs, code });
}

/** Ends a search with NaN unless these are finite all along the line. */
export const requireFinite = ({ each }: Lines, ...values: string[]): string =>
  `${each} { if (${values.map((value) => `!isFinite(${value})`).join(' || ')}) { return vec2(notANumber()); } }`;

/** max(point − λ slope, 0) for the λ that makes it sum to 1, by Newton's method from below (Michelot, 1986). */
const ontoSimplex = (lines: Lines): LineRule => ({
  search: `${requireFinite(lines, 'point(line, at)')}
    float top = -infinity();
    float lambda = 0.0;
    ${lines.each} {
      float ratio = point(line, at) / slope(line, at);
      if (ratio > top) { top = ratio; lambda = -1.0 / slope(line, at); }
    }
    for (int tries = 0; tries <= ${lines.length}; tries++) {
      vec2 sum = vec2(-1.0, 0.0);
      vec2 rate = vec2(0.0);
      ${lines.each} {
        float end = point(line, at) / slope(line, at) - top;
        if (end > lambda) { sum = accumulate(sum, slope(line, at) * end); rate = accumulate(rate, slope(line, at)); }
      }
      float next = (sum.x + sum.y) / (rate.x + rate.y);
      if (!(next > lambda)) { break; }
      lambda = next;
    }
    return vec2(top, lambda);`,
  apply: 'return max((point(line, at) / slope(line, at) - found.x) * unit(0, 0) - found.y, 0.0) * slope(line, at);',
});

/** The pair is the largest size and the length in units of that; or 0 and the position of the cell that becomes 1. */
function ontoSphere(lines: Lines, nonnegative: boolean): LineRule {
  const kept = nonnegative ? 'max(point(line, at), 0.0)' : 'point(line, at)';
  return {
    search: `${requireFinite(lines, 'point(line, at)')}
      float largest = 0.0;
      int nearest = 0;
      ${lines.each} {
        largest = max(largest, abs(${kept}));
        if (point(line, at) > point(line, nearest)) { nearest = at; }
      }
      if (largest == 0.0) { return vec2(0.0, float(nearest)); }
      vec2 sum = vec2(0.0);
      ${lines.each} { float share = ${kept} / largest; sum = accumulate(sum, share * share); }
      return vec2(largest, sqrt(sum.x + sum.y));`,
    apply: `if (found.x == 0.0) { return pick(at == int(found.y), 1.0, 0.0); } return ${kept} / found.x / found.y;`,
  };
}

/** `shared` defines `point(line, at)` and `slope(line, at)`. */
export const projection = (lines: Lines, shape: LineShape, shared: string): LineRule => ({
  ...(shape === 'simplex' ? ontoSimplex(lines) : ontoSphere(lines, shape === 'nonnegativeSphere')),
  shared,
});

export function project(gpu: Gpu, a: TensorInfo, { shape, axis }: LineSet): TensorInfo {
  const lines = linesOf(a.shape, axis);
  const shared = `float point(int line, int at) { return a(${lines.cell}); } float slope(int line, int at) { return 1.0; }`;
  return mapLines(gpu, a.shape, lines, { a }, projection(lines, shape, shared));
}
