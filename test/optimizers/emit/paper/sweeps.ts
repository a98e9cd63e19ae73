// The three kinds of sweep, written from their definitions in the printed notation.

import { add, softThreshold } from '../../generated/arrays.js';

const entryOf = (A, i, j) => A[i % A.length][j % A[0].length];

/** The rows' problems ½ v (G + diag(s)) vᵀ − b vᵀ. G may differ from row to row. */
const problemsOf = ([V, G, B, S = [[0]]]) =>
  V.map((start, i) => {
    const [v, gram] = [[...start], G.byRow?.(i) ?? G];
    const hessian = (j, l) => gram[j][l] + (j === l ? entryOf(S, i, j) : 0);
    const rest = (j) => entryOf(B, i, j) - add(v.map((value, l) => (l === j ? 0 : hessian(j, l) * value)));
    return { v, hessian, rest };
  });

/** The positions 0, 1, …, once for each cycle. */
const inTurn = (length, cycles) => Array.from({ length: length * cycles }, (_, step) => step % length);

/** Small blocks make eight cycles. */
export function sweep(args, interval, cycles = 8) {
  const [low, high] = interval
    .replaceAll(' ', '')
    .slice(1, -1)
    .replaceAll('\\infty', 'Infinity')
    .split(',')
    .map(Number);
  return problemsOf(args).map(({ v, hessian, rest }) => {
    for (const j of inTurn(v.length, cycles))
      if (hessian(j, j) !== 0)
        v[j] = Math.min(Math.max(softThreshold(rest(j), args[4]?.[0][0] ?? 0) / hessian(j, j), low), high);
    return v;
  });
}

export const pairSweep = (args, _, cycles) =>
  problemsOf(args).map(({ v, hessian, rest }) => {
    const slope = (j) => hessian(j, j) * v[j] - rest(j);
    let p = 0;
    for (const j of inTurn(v.length, cycles)) {
      if (j === 0) p = v.indexOf(Math.max(...v));
      const best = (slope(p) - slope(j)) / Math.max(hessian(j, j) + hessian(p, p) - 2 * hessian(j, p), 0);
      const moved = Math.min(Math.max(best || 0, -v[j]), v[p]);
      v[j] += moved;
      v[p] -= moved;
    }
    return v;
  });

/** The minimum of Σ ½ c x² − b x on the simplex, by bisection on its multiplier. */
export function onSimplex(b, c) {
  const at = (multiplier) => b.map((own, i) => Math.max((own - multiplier) / c[i], 0));
  let [below, above] = [Math.min(...b) - Math.max(...c), Math.max(...b)];
  for (let round = 0; round < 100; round++) {
    const middle = (below + above) / 2;
    if (add(at(middle)) > 1) below = middle;
    else above = middle;
  }
  return at(above);
}

export function onSphere(b, c, present, isNonnegative) {
  const pull = b.map((own, i) => own + (Math.max(...c) - c[i]) * present[i]);
  const kept = pull.map((own) => (isNonnegative ? Math.max(own, 0) : own));
  const length = Math.hypot(...kept);
  return kept.map((own, i) => (length > 0 ? own / length : Number(i === pull.indexOf(Math.max(...pull)))));
}

export function columnSweep(args, set, cycles) {
  const rows = problemsOf(args);
  for (const j of inTurn(rows[0].v.length, cycles)) {
    const scaled = (entry) => rows.map((row, i) => entry(row) / entryOf(args[4] ?? [[1]], i, 0));
    const [b, c] = [scaled(({ rest }) => rest(j)), scaled(({ hessian }) => hessian(j, j))];
    if (c.every((curvature) => curvature === 0)) continue;
    const column =
      set === 'simplex'
        ? onSimplex(b, c)
        : onSphere(
            b,
            c,
            rows.map(({ v }) => v[j]),
            set.startsWith('nonnegative'),
          );
    for (const [i, { v }] of rows.entries()) v[j] = column[i];
  }
  return rows.map(({ v }) => v);
}
