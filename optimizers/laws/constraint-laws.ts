import type { Random } from '../../core/base/random.js';
import {
  distanceBetween,
  projectOnHost,
  projectOnto,
  violationsOf,
} from '../../core/compiler/algorithm/routines/projection.js';
import { freeVariable } from '../../core/compiler/language/algebra/index.js';
import { entryBounds } from '../../core/compiler/language/constraint.js';
import type { Variable } from '../../core/compiler/language/node.js';
import { DenseMatrix } from '../../core/numeric/matrix/dense.js';
import type { Machine } from '../../core/runtime/machine.js';
import { fixedMatrices } from '../fit/nearest.js';
import { project } from '../solvers/projection.js';
import { digits, firstBreach, gaussianLike, type Laws, mix, neighborsOf, squaredDistance } from './sampling.js';

const ROUNDING = 1e-9;

/** The laws of the projection on a variable's constraints, and of the traits that they claim. */
export function constraintLaws(variable: Variable, machine: Machine, random: Random): Laws {
  const fixed = fixedMatrices(machine, variable);
  const [rows, columns] = variable.dims.map((dimension) => machine.bindings.sizeOf(dimension));
  const draw = (): DenseMatrix => gaussianLike(new DenseMatrix(rows, columns), random);
  const nearest = (point: DenseMatrix): DenseMatrix => projectOnHost(variable.constraints, point, fixed);
  const missOf = (point: DenseMatrix): number =>
    Math.max(...violationsOf(variable.constraints, point, fixed).map(([, miss]) => miss));
  const staysInside = (what: string, point: DenseMatrix) =>
    missOf(point) <= ROUNDING ? undefined : `${what} lies outside the set by ${digits(missOf(point))}`;
  const all = (trait: 'convex' | 'cone'): boolean => variable.constraints.every(({ traits }) => traits[trait]);
  const slot = freeVariable('projected point', variable.dims);
  const [low, high] = entryBounds(variable.constraints);
  const unlimited = {
    lower: DenseMatrix.from(rows, columns, () => -Infinity),
    upper: DenseMatrix.from(rows, columns, () => Infinity),
  };
  return {
    feasible: () => firstBreach(() => staysInside('a projected point', nearest(draw()))),
    nearest: () =>
      firstBreach(() => {
        const given = draw();
        const claimed = nearest(given);
        const rivals = [...neighborsOf(claimed, given, random)]
          .filter((_, index) => all('convex') || index % 6 > 1)
          .map(nearest);
        const [own, best] = [
          squaredDistance(claimed, given),
          Math.min(...rivals.map((rival) => squaredDistance(rival, given))),
        ];
        return own <= best + ROUNDING * own
          ? undefined
          : `the projection lies at the squared distance ${digits(own)}, and another feasible point at ${digits(best)}`;
      }),
    kernel: () =>
      firstBreach(() => {
        const given = draw();
        machine.set(slot, given);
        const gap = distanceBetween(machine.matrix(project(variable, slot)), nearest(given));
        return gap <= ROUNDING ? undefined : `the compiled projection differs from the definition by ${digits(gap)}`;
      }),
    claims: () =>
      firstBreach(() => {
        const [a, b] = [nearest(draw()), nearest(draw())];
        const own =
          variable.constraints.length === 1 && variable.constraints[0].traits.project
            ? projectOnto(variable.constraints[0], draw(), unlimited)
            : a;
        if (own.data.some((value) => value < low - ROUNDING || value > high + ROUNDING))
          return `a projected cell lies outside the bounds [${low}, ${high}]`;
        const [midpoint, multiple] = [mix(a, 0.5, mix(b, -1, a)), mix(a, 2.5, a)];
        const notConvex = all('convex')
          ? staysInside('the set is said to be convex, but a midpoint', midpoint)
          : undefined;
        if (notConvex || !all('cone')) return notConvex;
        return staysInside('the set is said to be a cone, but a multiple of one of its points', multiple);
      }),
  };
}
