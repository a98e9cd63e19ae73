// The projection on a variable's constraints, composed as `projectOnHost` composes it.
import * as builtIn from '../../../../core/compiler/atoms/constraints/index.js';
import { constant, state } from '../../../../core/compiler/language/algebra/index.js';
import { callOf } from '../../../../core/compiler/language/calls.js';
import { type Constraint, couplesCells, entryBounds } from '../../../../core/compiler/language/constraint.js';
import type { Axis } from '../../../../core/compiler/language/dimensions.js';
import type { Node } from '../../../../core/compiler/language/node.js';
import { apply, cellwise, filled, scalar } from '../expression.js';
import type { Externals } from './externals.js';
import { alongLines, matrixOf } from './shapes.js';

type Limits = readonly [low: Node, high: Node];
type Rule = (point: Node, limits: Limits, settings: never, isNonnegative: boolean) => Node;

/** One that only chooses zeros gives ones in the cells that it keeps. Bounds and fixed cells need no rule. */
const rules: Record<keyof typeof builtIn, Rule | undefined> = {
  simplex: (point, limits, [axis]: [Axis | 'all']) => alongLines('project_simplex', axis, point, ...limits),
  unitNorm: (point, limits, [axis]: [Axis]) => alongLines('project_sphere', axis, point, ...limits),
  atMostNonzero: (point, limits, [count, axis]: [number, Axis]) =>
    alongLines('largest_cells', axis, point, ...limits, count),
  orthonormal: (point, _, __, isNonnegative) =>
    apply(isNonnegative ? 'disjoint_columns' : 'polar', point.dims, matrixOf(point)),
  box: undefined,
  nonnegative: undefined,
  fixedEntries: undefined,
  zeroDiagonal: undefined,
};

function ruleOf(constraint: Constraint): Rule | undefined {
  const name = constraint.name as keyof typeof builtIn;
  const maker = new Map<string, object>(Object.entries(builtIn)).get(name);
  return maker && callOf(constraint)?.maker === maker ? rules[name] : undefined;
}

const nonzero = (value: Node): Node => cellwise('greater', cellwise('abs', value), 0);

/** `fixed` holds the masks and values of the fixed cells, in turn. The result is a matrix. */
export function projectionCode(
  constraints: readonly Constraint[],
  [point, ...fixed]: readonly Node[],
  externals: Externals,
): Node {
  const bounds = entryBounds(constraints);
  let limits = bounds.map((bound) => constant(bound)) as [Node, Node];
  const change = (limit: (old: Node) => Node): void => {
    limits = [limit(limits[0]), limit(limits[1])];
  };
  const onto = (constraint: Constraint, at: Node): Node => {
    const rule = ruleOf(constraint);
    if (rule) return rule(at, limits, constraint.settings as never, bounds[0] >= 0);
    const within = constraint.traits.projectWithin ? limits.map((limit) => filled(limit, at.dims)) : [];
    const parameters = within.length > 0 ? 'V, lower, upper' : 'V';
    const nearest = externals.call(constraint, 'project', parameters, at.dims, [at, ...within].map(matrixOf));
    return constraint.traits.choosesZeros ? nonzero(nearest) : nearest;
  };
  const clipped = (at: Node): Node => apply('clip', at.dims, matrixOf(at), ...limits);

  for (let pair = 0; pair < fixed.length; pair += 2)
    change((old) => cellwise('where', cellwise('>', cellwise('abs', fixed[pair]), 0), fixed[pair + 1], old));
  const coupling = constraints.filter(couplesCells);
  for (const constraint of coupling.filter(({ traits }) => traits.choosesZeros)) {
    const kept = onto(constraint, point);
    change((old) => (old === constant(0) ? old : cellwise('multiply', kept, old)));
  }
  const others = coupling.filter(({ traits }) => !traits.choosesZeros);
  if (others.length === 0) return clipped(point);
  const [only] = others;
  const isCone = fixed.length === 0 && coupling.length === 1 && [0, -Infinity].includes(bounds[0]) && bounds[1] >= 1;
  const keepsLimits = ruleOf(only)
    ? !only.traits.orthonormal || isCone
    : constraints.length === 1 && !only.traits.bounds;
  if (others.length === 1 && keepsLimits) return onto(only, point);
  const V = state('V', 'projection', point.dims);
  const projections = [...others.map((constraint) => onto(constraint, V)), clipped(V)];
  const isConvex = Number(others.every(({ traits }) => traits.convex));
  return apply('project_all', point.dims, point, isConvex, ...projections.map((body) => scalar('lambda', body, V)));
}
