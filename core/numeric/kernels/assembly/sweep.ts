// Coordinate descent on a group of rows at once: vⱼ ← clamp((bⱼ − Σ_{l≠j} Gⱼₗ vₗ) / (Gⱼⱼ + sⱼ)).
// A tile holds the group transposed, one line of six vectors for each coordinate, so the lanes are independent rows.
import { Real } from './real';
import { transposeBlock } from './transpose';
import {
  choose, clamp, equal, less, loadSplat, minus, multiplyAdd, over, plus, SIZE, splat, times, zero,
} from './vector';

const LINE: usize = 96;
const GROUP: usize = LINE / SIZE;

export function sweepScratch(k: usize, hasRowGrams: bool): usize {
  return 3 * k * LINE + k * k * (hasRowGrams ? LINE : SIZE);
}

/** A short group is filled up with copies of its last row. */
function packTile(tile: usize, from: usize, rowStride: usize, columnStride: usize, rows: usize, k: usize): void {
  const whole = rowStride != 0 && columnStride != 0;
  if (whole) transposeBlock(tile, LINE, from, rowStride, rows, k);
  for (let i: usize = whole ? rows : 0; i < GROUP; i++) {
    const row = from + min(i, rows - 1) * rowStride;
    for (let j: usize = 0; j < k; j++) store<Real>(tile + j * LINE + i * SIZE, load<Real>(row + j * columnStride));
  }
}

/** Turns each sⱼ of a tile into 1 / (Gⱼⱼ + sⱼ), and tells whether any curvature is zero. */
function invertCurvatures(tile: usize, gram: usize, k: usize): bool {
  let flat = zero();
  for (let j: usize = 0; j < k; j++) {
    const own = loadSplat(gram + j * (k + 1) * SIZE);
    for (let at = tile + j * LINE; at < tile + (j + 1) * LINE; at += 16) {
      const inverse = over(splat(1), plus(own, v128.load(at)));
      flat = v128.or(flat, equal(inverse, splat(Infinity)));
      v128.store(at, inverse);
    }
  }
  return v128.any_true(flat);
}

/** Turns a tile of the rows' own Gram matrices into −(G + Gᵢ), and moves their diagonals to the tile of s. */
function addSharedGram(coupling: usize, diagonals: usize, gram: usize, k: usize): void {
  for (let j: usize = 0; j < k; j++) {
    for (let l: usize = 0; l < k; l++) {
      const line = coupling + (j * k + l) * LINE;
      const negated = v128.neg<Real>(loadSplat(gram + (j * k + l) * SIZE));
      if (l == j) for (let at: usize = 0; at < LINE; at += 16) {
        v128.store(diagonals + j * LINE + at, plus(v128.load(diagonals + j * LINE + at), v128.load(line + at)));
        v128.store(line + at, zero());
      } else for (let at = line; at < line + LINE; at += 16) v128.store(at, minus(negated, v128.load(at)));
    }
  }
}

/** Moves one vector of a line. */
@inline function move(at: usize, inverses: usize, rhs: v128, lower: v128, upper: v128, flat: bool): void {
  const inverse = v128.load(inverses);
  let next = clamp(times(rhs, inverse), lower, upper);
  if (flat) {
    // Without curvature the step is ±∞, which a finite bound has caught, or 0 · ∞.
    const stays = v128.andnot(equal(inverse, splat(Infinity)), less(v128.abs<Real>(next), splat(Infinity)));
    next = choose(v128.and(stays, equal(rhs, rhs)), v128.load(at), next);
  }
  v128.store(at, next);
}

@inline function softThreshold(rhs: v128, threshold: f64): v128 {
  return minus(rhs, clamp(rhs, splat(-threshold), splat(threshold)));
}

/** One sweep. `coupling` is −G with a zero diagonal: one matrix, or `byRow` a tile of them. */
function sweepTile(
  tile: usize, linear: usize, inverses: usize, coupling: usize, byRow: bool, k: usize,
  low: f64, high: f64, threshold: f64, flat: bool,
): void {
  let weights = coupling;
  const end = tile + k * LINE;
  for (let line: usize = 0; line < k * LINE; line += LINE) {
    const b = linear + line;
    let rhs0 = v128.load(b), rhs1 = v128.load(b, 16), rhs2 = v128.load(b, 32);
    let rhs3 = v128.load(b, 48), rhs4 = v128.load(b, 64), rhs5 = v128.load(b, 80);
    let other = tile;
    if (byRow) do {
      rhs0 = multiplyAdd(v128.load(weights), v128.load(other), rhs0);
      rhs1 = multiplyAdd(v128.load(weights, 16), v128.load(other, 16), rhs1);
      rhs2 = multiplyAdd(v128.load(weights, 32), v128.load(other, 32), rhs2);
      // Never taken. V8 issues all the loads of a basic block first, and twelve of them would spill the sums.
      if (weights == 0) break;
      rhs3 = multiplyAdd(v128.load(weights, 48), v128.load(other, 48), rhs3);
      rhs4 = multiplyAdd(v128.load(weights, 64), v128.load(other, 64), rhs4);
      rhs5 = multiplyAdd(v128.load(weights, 80), v128.load(other, 80), rhs5);
      weights += LINE;
      other += LINE;
    } while (other != end);
    else do {
      const weight = loadSplat(weights);
      rhs0 = multiplyAdd(weight, v128.load(other), rhs0);
      rhs1 = multiplyAdd(weight, v128.load(other, 16), rhs1);
      rhs2 = multiplyAdd(weight, v128.load(other, 32), rhs2);
      rhs3 = multiplyAdd(weight, v128.load(other, 48), rhs3);
      rhs4 = multiplyAdd(weight, v128.load(other, 64), rhs4);
      rhs5 = multiplyAdd(weight, v128.load(other, 80), rhs5);
      weights += SIZE;
      other += LINE;
    } while (other != end);
    if (threshold > 0) {
      rhs0 = softThreshold(rhs0, threshold); rhs1 = softThreshold(rhs1, threshold); rhs2 = softThreshold(rhs2, threshold);
      rhs3 = softThreshold(rhs3, threshold); rhs4 = softThreshold(rhs4, threshold); rhs5 = softThreshold(rhs5, threshold);
    }
    const at = tile + line, inverse = inverses + line;
    const lower = splat(low), upper = splat(high);
    move(at, inverse, rhs0, lower, upper, flat);
    move(at + 16, inverse + 16, rhs1, lower, upper, flat);
    move(at + 32, inverse + 32, rhs2, lower, upper, flat);
    move(at + 48, inverse + 48, rhs3, lower, upper, flat);
    move(at + 64, inverse + 64, rhs4, lower, upper, flat);
    move(at + 80, inverse + 80, rhs5, lower, upper, flat);
  }
}

/** A row without data shrinks towards zero for ever. Its squares must not become subnormal, since those are slow. */
function flushTile(tile: usize, k: usize): void {
  const least = splat(SIZE == 4 ? 1e-18 : 1e-150);
  for (let at = tile; at < tile + k * LINE; at += 16) {
    v128.store(at, v128.andnot(v128.load(at), less(v128.abs<Real>(v128.load(at)), least)));
  }
}

/**
 * The diagonal's cell (i, j) is at diagonal + i rowStride + j columnStride; a stride of 0 broadcasts it.
 * Unless `rowGrams` is 0, each row adds its own row of that to G.
 */
export function sweep(
  out: usize, start: usize, gram: usize, rowGrams: usize, linear: usize, rows: usize, k: usize,
  diagonal: usize, rowStride: usize, columnStride: usize,
  lower: f64, upper: f64, threshold: f64, sweeps: f64, scratch: usize,
): void {
  const tile = scratch;
  const linearTile = tile + k * LINE;
  const inverses = linearTile + k * LINE;
  const coupling = inverses + k * LINE;
  const stride = k * SIZE;
  for (let at: usize = 0; at < k * stride; at += SIZE) store<Real>(coupling + at, -load<Real>(gram + at));
  for (let j: usize = 0; j < k; j++) store<Real>(coupling + j * (stride + SIZE), 0);

  let flat = false;
  for (let i: usize = 0; i < rows; i += GROUP) {
    const count = min(GROUP, rows - i);
    packTile(tile, start + i * stride, stride, SIZE, count, k);
    packTile(linearTile, linear + i * stride, stride, SIZE, count, k);
    if (i == 0 || rowStride != 0 || rowGrams != 0) {
      packTile(inverses, diagonal + i * rowStride, rowStride, columnStride, count, k);
      if (rowGrams != 0) {
        packTile(coupling, rowGrams + i * k * stride, k * stride, SIZE, count, k * k);
        addSharedGram(coupling, inverses, gram, k);
      }
      flat = invertCurvatures(inverses, gram, k);
    }
    for (let done: f64 = 0; done < sweeps; done++) {
      sweepTile(tile, linearTile, inverses, coupling, rowGrams != 0, k, lower, upper, threshold, flat);
    }
    if (rowGrams != 0) flushTile(tile, k);
    transposeBlock(out + i * stride, stride, tile, LINE, k, count);
  }
}
