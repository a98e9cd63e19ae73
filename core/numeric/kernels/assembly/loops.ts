// The loops of one entrywise operation over consecutive cells. An operand advances 64 bytes a step, or 0 if it is one
// number. build.mjs generates ./dispatch, which calls them with a constant `operation`, so no test is left inside.
import { apply, applySeries, Operation } from './dispatch';
import { Real } from './real';

@inline export function loop(
  operation: Operation, out: usize, bytes: usize, a: usize, aStep: usize, b: usize, bStep: usize,
): void {
  let to = out, left = a, right = b;
  do {
    v128.store(to, apply(operation, v128.load(left), v128.load(right)));
    v128.store(to, apply(operation, v128.load(left, 16), v128.load(right, 16)), 16);
    v128.store(to, apply(operation, v128.load(left, 32), v128.load(right, 32)), 32);
    v128.store(to, apply(operation, v128.load(left, 48), v128.load(right, 48)), 48);
    to += 64;
    left += aStep;
    right += bStep;
  } while (to < out + bytes);
}

/** V8 builds a vector constant anew in each round, unless the loop's only test is at its end. */
@inline export function seriesLoop(pass: i32, out: usize, bytes: usize, a: usize, step: usize, b: Real): void {
  let to = out, from = a;
  do {
    v128.store(to, applySeries(pass, v128.load(from), b, to));
    to += 16;
    from += step / 4;
  } while (to < out + bytes);
}
