// The Gram matrix Bᵀ diag(ωᵢ) B of each row ωᵢ of some weights. The rows of B that it touches are packed for a dense product.
import { mirror } from './product';
import { stripOfColumns } from './strip';
import { loadSplat, SIZE, times } from './vector';

const RUN: usize = 66;
/** With fewer entries, computing the lower triangle is faster than copying it. */
const FEWEST_FOR_TRIANGLE: usize = 24;

@inline function paddedRow(k: usize): usize { return (k * SIZE + 31) & ~31; }

export function rowGramsScratch(k: usize): usize {
  return 2 * RUN * paddedRow(k) + 64;
}

/** Row i of `out` has k² cells. With `starts` = 0 the weights are dense. */
export function rowGrams(
  out: usize, starts: usize, indices: usize, weights: usize, rows: usize, columns: usize, basis: usize, k: usize, scratch: usize,
): void {
  const stride = k * SIZE, padded = paddedRow(k);
  const panels = scratch, weighted = scratch + RUN * padded;
  for (let i: usize = 0; i < rows; i++) {
    const gram = out + i * k * stride;
    const first = starts == 0 ? i * columns : <usize>load<u32>(starts + i * 4);
    const end = starts == 0 ? first + columns : <usize>load<u32>(starts + i * 4 + 4);
    const upper = stride > 32 && end - first >= FEWEST_FOR_TRIANGLE + k / 2;
    if (end == first) memory.fill(gram, 0, k * stride);
    for (let entry = first; entry < end; entry += RUN) {
      const count = min(RUN, end - entry);
      for (let p: usize = 0; p < count; p++) {
        const row = basis + (starts == 0 ? entry + p - first : <usize>load<u32>(indices + (entry + p) * 4)) * stride;
        const weight = loadSplat(weights + (entry + p) * SIZE);
        for (let l: usize = 0; l < stride; l += 32) {
          const left = v128.load(row + l), right = v128.load(row + l, 16);
          v128.store(panels + l * count + p * 32, left);
          v128.store(panels + l * count + p * 32, right, 16);
          v128.store(weighted + p * padded + l, times(weight, left));
          v128.store(weighted + p * padded + l, times(weight, right), 16);
        }
      }
      for (let j: usize = 0; j < k; j += 4) {
        const skipped = upper ? (j * SIZE) & ~31 : 0;
        stripOfColumns(
          gram + j * stride + skipped, stride, weighted + j * SIZE, padded, panels + skipped * count, count,
          min<usize>(4, k - j), stride - skipped, entry != first,
        );
      }
    }
    if (upper) mirror(gram, k);
  }
}
