import { map } from './arrays.js';

/** Random feasible points of a generated problem. */
export function feasiblePoints(plain, random) {
  /** A value of one variable at about the distance `spread` from `matrix`. */
  function moved(name, matrix, spread) {
    const { project, set } = plain.factors[name];
    const noise = () => spread * random.normal();
    return project(
      map(matrix, (value) => (set.nonnegative ? (value + 0.1 * spread) * Math.exp(noise()) : value + noise())),
    );
  }

  function ofSize(size) {
    const scaled = (matrix) => map(matrix, (value) => size * value);
    return Object.fromEntries(plain.blocks.map(({ name, planted }) => [name, moved(name, scaled(planted), size / 2)]));
  }

  /** Projection on a simplex can make zeros at which a divergence is infinite. That of a short vector makes none. */
  function drawn() {
    const point = ofSize(1);
    return Number.isFinite(plain.objective(point)) ? point : ofSize(0.01);
  }

  return { moved, drawn };
}
