// A weighted sum of chosen rows of a matrix, held in up to eight registers at a time.
import { loadSplat, multiplyAdd, plus, SIZE, zero } from './vector';

@inline function storeSum(at: usize, sum: v128, adding: bool): void {
  v128.store(at, adding ? plus(sum, v128.load(at)) : sum);
}

/** `vectors` is a constant at each call, so each call becomes a loop of its own. */
@inline function combineVectors(
  out: usize, indices: usize, weights: usize, count: usize, b: usize, stride: usize, adding: bool, vectors: i32,
): void {
  let sum0 = zero(), sum1 = zero(), sum2 = zero(), sum3 = zero();
  let sum4 = zero(), sum5 = zero(), sum6 = zero(), sum7 = zero();
  for (let entry: usize = 0; entry < count; entry++) {
    const row = b + <usize>load<u32>(indices + entry * 4) * stride;
    const weight = loadSplat(weights + entry * SIZE);
    sum0 = multiplyAdd(weight, v128.load(row), sum0);
    if (vectors > 1) sum1 = multiplyAdd(weight, v128.load(row, 16), sum1);
    if (vectors > 2) sum2 = multiplyAdd(weight, v128.load(row, 32), sum2);
    if (vectors > 3) sum3 = multiplyAdd(weight, v128.load(row, 48), sum3);
    // Never taken. V8 issues all the loads of a basic block first, and eight of them would spill the sums.
    if (vectors > 6 && row == 0) break;
    if (vectors > 4) sum4 = multiplyAdd(weight, v128.load(row, 64), sum4);
    if (vectors > 5) sum5 = multiplyAdd(weight, v128.load(row, 80), sum5);
    if (vectors > 6) sum6 = multiplyAdd(weight, v128.load(row, 96), sum6);
    if (vectors > 7) sum7 = multiplyAdd(weight, v128.load(row, 112), sum7);
  }
  storeSum(out, sum0, adding);
  if (vectors > 1) storeSum(out + 16, sum1, adding);
  if (vectors > 2) storeSum(out + 32, sum2, adding);
  if (vectors > 3) storeSum(out + 48, sum3, adding);
  if (vectors > 4) storeSum(out + 64, sum4, adding);
  if (vectors > 5) storeSum(out + 80, sum5, adding);
  if (vectors > 6) storeSum(out + 96, sum6, adding);
  if (vectors > 7) storeSum(out + 112, sum7, adding);
}

/** out = Σₑ weights[e] · row indices[e] of b, or out plus that. Its last vector may run into the next row of out. */
export function combineRows(
  out: usize, indices: usize, weights: usize, count: usize, b: usize, stride: usize, adding: bool,
): void {
  for (let done: usize = 0; done < stride; done += 128) {
    const to = out + done;
    const from = b + done;
    switch (<u32>(stride - done + 15) >> 4) {
      case 1: combineVectors(to, indices, weights, count, from, stride, adding, 1); break;
      case 2: combineVectors(to, indices, weights, count, from, stride, adding, 2); break;
      case 3: combineVectors(to, indices, weights, count, from, stride, adding, 3); break;
      case 4: combineVectors(to, indices, weights, count, from, stride, adding, 4); break;
      case 5: combineVectors(to, indices, weights, count, from, stride, adding, 5); break;
      case 6: combineVectors(to, indices, weights, count, from, stride, adding, 6); break;
      case 7: combineVectors(to, indices, weights, count, from, stride, adding, 7); break;
      default: combineVectors(to, indices, weights, count, from, stride, adding, 8);
    }
  }
}
