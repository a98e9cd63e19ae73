// A start, as a fit makes it under `init: 'random'`: what is not given is drawn, projected, and scaled to the data.
import { over } from '../../../../core/compiler/algorithm/arithmetic.js';
import { degreeIn } from '../../../../core/compiler/derive/monomials.js';
import { state } from '../../../../core/compiler/language/algebra/index.js';
import { entryBounds } from '../../../../core/compiler/language/constraint.js';
import type { Node, Variable } from '../../../../core/compiler/language/node.js';
import { type Algorithm, stepsOf } from '../../../compile/algorithm.js';
import { project, sumsAlong } from '../../../solvers/projection.js';
import { drawingRange, scalings } from '../../../solvers/start.js';
import { apply, cellwise, key, scalar, sizeOf } from '../expression.js';
import { shapedAs } from '../lower/shapes.js';
import type { Translation } from '../lower/translation.js';
import { FRAME, GIVEN, type Line, onlyIf, SEED, set } from './lines.js';

const drawn = ({ name }: Variable): Node => scalar('drawn', GIVEN, key(name));
const multiple = (factor: number, value: Node): Node => (factor === 1 ? value : cellwise('*', factor, value));

export function startLines(algorithm: Algorithm, { value }: Translation): Line[] {
  const { variables, roots } = algorithm.problem;
  const draws = variables.flatMap((variable, stream) => {
    const { name, dims, constraints } = variable;
    const [from, to] = drawingRange(entryBounds(constraints));
    const spread = multiple(to - from, apply('uniform', dims, SEED, stream, ...dims.map(sizeOf)));
    const draw = from === 0 ? spread : cellwise('+', from, spread);
    const axis = constraints.find(({ traits }) => traits.sumsToOne)?.traits.sumsToOne;
    const isKept =
      constraints.length === 0 || stepsOf(algorithm).some((step) => step.variable === variable && step.relaxes);
    // A variable is known to be within its bounds, so the start is projected from a name of its own.
    const start = isKept ? variable : state('start', name, dims);
    return [
      set(start, shapedAs(variable, apply('initial', dims, GIVEN, key(name), draw))),
      ...(axis ? [onlyIf(drawn(variable), set(start, value(over(start, sumsAlong(axis, start)))))] : []),
      ...(isKept
        ? []
        : [set(variable, apply('feasible', dims, GIVEN, key(name), start, value(project(variable, start))))]),
    ];
  });
  const scale = state('scale', FRAME);
  const rescalings = scalings(roots, variables).flatMap(({ part, factors, ratio }) => {
    const degree = factors
      .map((variable) => multiple(degreeIn(part, variable), drawn(variable)))
      .reduce((a, b) => scalar('+', a, b));
    return [
      set(scale, scalar('start_scale', value(ratio), degree)),
      ...factors.map((variable) => set(variable, cellwise('*', variable, scalar('^', scale, drawn(variable))))),
    ];
  });
  return [...draws, ...rescalings];
}
