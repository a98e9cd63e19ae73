import { randomSource } from './random.js';
import { flatten, nest, record } from './tape.js';

const FLOAT32 = 2 ** -23;

/**
 * A problem without Partwise. A point is nested arrays by name, and a vector holds all of its cells: each of `blocks` has
 * those from `from` to `to`. `floor` bounds the objective from below, and `cancelling` is the size of sums that cancel in it.
 */
export function plainProblem(factors, objective, { floor = 0, cancelling = 0 } = {}) {
  const tape = record(objective);
  let length = 0;
  const blocks = Object.entries(factors).map(([name, factor]) => {
    const { rows, columns } = factor.node;
    const from = length;
    length += rows * columns;
    return { ...factor, name, from, to: length, read: (vector) => nest(vector, rows, columns, from) };
  });

  function toVector(point) {
    const vector = new Float64Array(length);
    for (const { name, from } of blocks) flatten(point[name], vector, from);
    return vector;
  }

  function value(vector, blur = 0) {
    for (const { node, from, to } of blocks) for (let i = from; i < to; i++) node.value[i - from] = vector[i];
    return tape.run(blur);
  }

  /** At the vector and the blur that `value` was last given. */
  function gradient(blur) {
    tape.differentiate(blur);
    const result = new Float64Array(length);
    for (const { node, from } of blocks) result.set(node.adjoint, from);
    return result;
  }

  /** The least change of the objective that float32 can resolve: a few roundings of each entry, and one of the sums. */
  function resolution(point) {
    const [vector, random] = [toVector(point), randomSource(0)];
    const rounded = () => value(vector.map((entry) => entry * (1 + 2 * FLOAT32 * random.normal())));
    const exact = value(vector);
    return Math.max(Math.abs(rounded() - exact), Math.abs(rounded() - exact)) + FLOAT32 * cancelling;
  }

  const worst = (measure) => (point) => Math.max(...blocks.map((block) => block[measure](point[block.name])));
  return {
    factors,
    blocks,
    floor,
    toVector,
    value,
    gradient,
    resolution,
    objective: (point, blur = 0) => value(toVector(point), blur),
    violation: worst('violation'),
    gap: worst('gap'),
  };
}
