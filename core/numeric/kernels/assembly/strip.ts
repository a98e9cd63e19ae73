// The inner loop of a dense product: four rows of the result, in register tiles of 4 × 2 vectors.
// The right operand comes as panels two vectors wide, each stored depth × 32 bytes.
import { Real } from './real';
import { loadSplat, multiplyAdd, plus, SIZE, storeFirst, zero } from './vector';

@inline function storeRow(at: usize, left: v128, right: v128, bytes: usize, adding: bool, wide: bool): void {
  storeFirst(at, adding ? plus(left, v128.load(at)) : left, wide ? 16 : bytes);
  if (wide) storeFirst(at + 16, adding ? plus(right, v128.load(at, 16)) : right, bytes - 16);
}

/** The left operand's cell in one of the tile's rows, in every lane. */
@inline function cell(from: usize, offset: usize, row: usize, byRows: bool): v128 {
  if (byRows) return loadSplat(from + offset);
  if (row == 0) return loadSplat(from);
  if (row == 1) return v128.load_splat<Real>(from, SIZE);
  return row == 2 ? v128.load_splat<Real>(from, 2 * SIZE) : v128.load_splat<Real>(from, 3 * SIZE);
}

/** `byRows` and `wide` are constants at each call, so each call becomes a loop of its own. */
@inline function tile(
  out: usize, outStride: usize, a: usize, aStride: usize, panel: usize, depth: usize,
  rows: usize, bytes: usize, adding: bool, byRows: bool, wide: bool,
): void {
  let left0 = zero(), left1 = zero(), left2 = zero(), left3 = zero();
  let right0 = zero(), right1 = zero(), right2 = zero(), right3 = zero();
  // Rows past the last repeat it, and are not stored.
  const second = min<usize>(1, rows - 1) * aStride;
  const third = min<usize>(2, rows - 1) * aStride;
  const fourth = (rows - 1) * aStride;
  const end = panel + depth * 32;
  let from = a;
  let b = panel;
  const step = byRows ? SIZE : aStride;
  // Four sums alone would wait for each other, so a narrow tile takes two steps of the depth at once, in eight.
  const paired = wide ? end : end - (depth & 1) * 32;
  if (wide || b != paired) do {
    const left = v128.load(b);
    const a0 = cell(from, 0, 0, byRows), a1 = cell(from, second, 1, byRows);
    const a2 = cell(from, third, 2, byRows), a3 = cell(from, fourth, 3, byRows);
    left0 = multiplyAdd(a0, left, left0);
    left1 = multiplyAdd(a1, left, left1);
    left2 = multiplyAdd(a2, left, left2);
    left3 = multiplyAdd(a3, left, left3);
    from += step;
    // Never taken. V8 issues all the loads of a basic block first, and ten of them would spill the sums.
    if (!wide && from == 0) break;
    const right = wide ? v128.load(b, 16) : v128.load(b, 32);
    right0 = multiplyAdd(wide ? a0 : cell(from, 0, 0, byRows), right, right0);
    right1 = multiplyAdd(wide ? a1 : cell(from, second, 1, byRows), right, right1);
    right2 = multiplyAdd(wide ? a2 : cell(from, third, 2, byRows), right, right2);
    right3 = multiplyAdd(wide ? a3 : cell(from, fourth, 3, byRows), right, right3);
    if (!wide) from += step;
    b += wide ? 32 : 64;
  } while (b != paired);
  if (!wide) {
    left0 = plus(left0, right0); left1 = plus(left1, right1); left2 = plus(left2, right2); left3 = plus(left3, right3);
    if (b != end) {
      const last = v128.load(b);
      left0 = multiplyAdd(cell(from, 0, 0, byRows), last, left0);
      left1 = multiplyAdd(cell(from, second, 1, byRows), last, left1);
      left2 = multiplyAdd(cell(from, third, 2, byRows), last, left2);
      left3 = multiplyAdd(cell(from, fourth, 3, byRows), last, left3);
    }
  }
  storeRow(out, left0, right0, bytes, adding, wide);
  if (rows > 1) storeRow(out + outStride, left1, right1, bytes, adding, wide);
  if (rows > 2) storeRow(out + 2 * outStride, left2, right2, bytes, adding, wide);
  if (rows > 3) storeRow(out + 3 * outStride, left3, right3, bytes, adding, wide);
}

@inline function strip(
  out: usize, outStride: usize, a: usize, aStride: usize, panels: usize, depth: usize,
  rows: usize, bytes: usize, adding: bool, byRows: bool,
): void {
  let done: usize = 0;
  for (; done + 16 < bytes; done += 32) {
    tile(out + done, outStride, a, aStride, panels + done * depth, depth, rows, bytes - done, adding, byRows, true);
  }
  if (done < bytes) {
    tile(out + done, outStride, a, aStride, panels + done * depth, depth, rows, bytes - done, adding, byRows, false);
  }
}

/** The left operand's cell (i, p) is at a + i aStride + p SIZE. */
export function stripOfRows(
  out: usize, outStride: usize, a: usize, aStride: usize, panels: usize, depth: usize,
  rows: usize, bytes: usize, adding: bool,
): void {
  strip(out, outStride, a, aStride, panels, depth, rows, bytes, adding, true);
}

/** The left operand's cell (i, p) is at a + p aStride + i SIZE. */
export function stripOfColumns(
  out: usize, outStride: usize, a: usize, aStride: usize, panels: usize, depth: usize,
  rows: usize, bytes: usize, adding: bool,
): void {
  strip(out, outStride, a, aStride, panels, depth, rows, bytes, adding, false);
}
