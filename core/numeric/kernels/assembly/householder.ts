// The passes over a matrix that reduce it to tridiagonal or bidiagonal form. They exist only in float64.
// Each covers the rows start … rows − 1, from some column to the row's end, and touches nothing past it.
import { multiplyAdd, plus, SINGLE, splat, zero } from './vector';

@inline function sumPair(a: v128): f64 { return f64x2.extract_lane(a, 0) + f64x2.extract_lane(a, 1); }

/** Adds a x + b y to two cells of a row, and returns them. */
@inline function updatePair(row: usize, at: usize, a: v128, x: usize, b: v128, y: usize): v128 {
  const pair = multiplyAdd(a, v128.load(x + at), multiplyAdd(b, v128.load(y + at), v128.load(row + at)));
  v128.store(row + at, pair);
  return pair;
}

@inline function updateCell(row: usize, at: usize, a: f64, x: usize, b: f64, y: usize): f64 {
  const cell = load<f64>(row + at) + a * load<f64>(x + at) + b * load<f64>(y + at);
  store<f64>(row + at, cell);
  return cell;
}

/** A ← A − v wᵀ − w vᵀ, then out += A x, for a symmetric A held in its upper triangle. */
export function updateSymmetric(matrix: usize, size: usize, start: usize, v: usize, w: usize, x: usize, out: usize): void {
  if (SINGLE) return;
  const end = size << 3;
  for (let own = start << 3; own < end; own += 8) {
    const row = matrix + own * size;
    const a = -load<f64>(v + own), b = -load<f64>(w + own), c = load<f64>(x + own);
    const aPair = splat(a), bPair = splat(b), cPair = splat(c);
    let sum = updateCell(row, own, a, w, b, v) * c;
    let first = zero(), second = zero();
    let at = own + 8;
    for (; at + 32 <= end; at += 32) {
      const low = updatePair(row, at, aPair, w, bPair, v), high = updatePair(row, at + 16, aPair, w, bPair, v);
      first = multiplyAdd(low, v128.load(x + at), first);
      second = multiplyAdd(high, v128.load(x + at, 16), second);
      v128.store(out + at, multiplyAdd(low, cPair, v128.load(out + at)));
      v128.store(out + at, multiplyAdd(high, cPair, v128.load(out + at, 16)), 16);
    }
    for (; at < end; at += 8) {
      const cell = updateCell(row, at, a, w, b, v);
      sum += cell * load<f64>(x + at);
      store<f64>(out + at, load<f64>(out + at) + cell * c);
    }
    store<f64>(out + own, load<f64>(out + own) + sum + sumPair(plus(first, second)));
  }
}

/** A ← A − p xᵀ − q yᵀ, then out = A u, from column start − 1 on. `out` may be `p`. */
export function updateGeneral(
  matrix: usize, rows: usize, columns: usize, start: usize, p: usize, x: usize, q: usize, y: usize, u: usize, out: usize,
): void {
  if (SINGLE) return;
  const end = columns << 3;
  for (let own = start << 3; own < rows << 3; own += 8) {
    const row = matrix + own * columns;
    const a = -load<f64>(p + own), b = -load<f64>(q + own);
    const aPair = splat(a), bPair = splat(b);
    let first = zero(), second = zero();
    let at = (start - 1) << 3;
    for (; at + 32 <= end; at += 32) {
      first = multiplyAdd(updatePair(row, at, aPair, x, bPair, y), v128.load(u + at), first);
      second = multiplyAdd(updatePair(row, at + 16, aPair, x, bPair, y), v128.load(u + at, 16), second);
    }
    let sum = sumPair(plus(first, second));
    for (; at < end; at += 8) sum += updateCell(row, at, a, x, b, y) * load<f64>(u + at);
    store<f64>(out + own, sum);
  }
}

/** out += Aᵀ v, from column `start` on. Two rows at a time halve the traffic to `out`. */
export function addWeightedRows(matrix: usize, rows: usize, columns: usize, start: usize, v: usize, out: usize): void {
  if (SINGLE) return;
  const end = columns << 3;
  for (let own = start << 3; own < rows << 3; own += 16) {
    const paired = own + 8 < rows << 3;
    const x = matrix + own * columns, y = paired ? x + end : x;
    const a = load<f64>(v + own), b = paired ? load<f64>(v + own, 8) : 0;
    const aPair = splat(a), bPair = splat(b);
    let at = start << 3;
    for (; at + 32 <= end; at += 32) {
      updatePair(out, at, aPair, x, bPair, y);
      updatePair(out, at + 16, aPair, x, bPair, y);
    }
    for (; at < end; at += 8) updateCell(out, at, a, x, b, y);
  }
}
