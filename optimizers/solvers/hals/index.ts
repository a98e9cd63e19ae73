import { isLeft, left, right } from 'fp-ts/lib/Either.js';
import { over } from '../../../core/compiler/algorithm/arithmetic.js';
import { rule } from '../../../core/compiler/algorithm/statements.js';
import { type NonsmoothTerm, separateNonsmooth } from '../../../core/compiler/derive/nonsmooth.js';
import {
  add,
  bodyOf,
  chainOf,
  compact,
  constant,
  dividedBy,
  maximum,
  TINY,
  transpose,
} from '../../../core/compiler/language/algebra/index.js';
import { couplesCells, lineSetOf } from '../../../core/compiler/language/constraint.js';
import type { Axis } from '../../../core/compiler/language/dimensions.js';
import { depends, isScalar, isZero, type Node, type Variable } from '../../../core/compiler/language/node.js';
import type { Term } from '../../../core/compiler/language/problem.js';
import { type CoordinateArgument, valuesOf } from '../argument.js';
import { hasRootOfEntries } from '../boundary.js';
import { project } from '../projection.js';
import { actsDirectly } from '../proximal.js';
import {
  asQuadratic,
  normalized,
  orientations,
  type QuadraticBlock,
  type ScaledBlock,
  subjectOf,
  withSurrogate,
} from '../quadratic-block.js';
import { type RowProblems, type SweptSet, swept, sweptSetOf } from '../row-problems.js';
import { type Block, extrapolate, repeated, type Solver, type Step, totalOf } from '../step.js';
import { chooseGramPart, type GramPart, termsBeside, withWeightsSplit } from './gram-part.js';
import { diagonalPart, rowProblems } from './sweep.js';
import { compactLinear, weightedSteps } from './weighted.js';

function stepsOf(
  block: Block,
  form: ScaledBlock,
  part: GramPart | undefined,
  set: SweptSet,
  threshold: Node,
): Pick<Step, 'body' | 'trial'> & Pick<CoordinateArgument, 'bounds' | 'even'> {
  const { variable, innerIterations } = block;
  const rest = diagonalPart(
    block,
    part?.weighted.length ? { ...form, linear: compactLinear(form, variable) } : form,
    part,
  );
  if (!part) {
    const value = project(variable, over(rest.linear, maximum(rest.diagonal, TINY)));
    return { body: repeated([rule(variable, value)], innerIterations), bounds: rest.bounds };
  }
  const problems = rowProblems(block, part, rest, threshold);
  const solve = (own: RowProblems): Node => part.orientation.orient(swept(own, set, innerIterations));
  if (part.weighted.length === 0) return { body: [rule(variable, solve(problems))], bounds: rest.bounds };
  const { trial, bounds, ...steps } = weightedSteps(block, form, part, problems, solve);
  return { ...steps, trial: block.automatic ? trial : undefined, bounds: [...rest.bounds, ...bounds] };
}

/** A Gram matrix that is no rank's may have this order, and may be a product through so long a dimension. */
const LONG_GRAM = { order: 2000, inner: 2 ** 15 };

/** The sizes up to which it pays to majorize the short side of A W B and to form the long one, if the block is like that. */
function limitsOf({ ranks }: Block, { orientation: { dims }, gram }: GramPart): Step['limits'] {
  if (!ranks.has(dims[0]) || ranks.has(dims[1])) return undefined;
  const inner = chainOf(bodyOf(gram))
    .map((factor) => factor.dims[1])
    .filter((dimension) => dimension !== dims[1]);
  return [[dims[1], LONG_GRAM.order], ...[...new Set(inner)].map((dimension) => [dimension, LONG_GRAM.inner] as const)];
}

function reasonOf({ constraints }: Variable, { lines }: SweptSet, isExact: boolean, isWeighted: boolean): string {
  const line = lineSetOf(constraints)?.axis.slice(0, -1);
  const moved = !lines ? 'coordinate' : lines.axis === 'rows' ? `pair of coordinates in a ${line}` : line;
  if (!isExact) return `each ${moved} moves to the minimum of a bound, in which coupled rows count by their diagonal`;
  if (lines && lines.shape !== 'simplex')
    return `each ${moved} moves to the minimum of a bound, in which its entries all have their largest curvature`;
  return `each ${moved} moves to its exact minimum${isWeighted ? ', or to that of a bound with even weights' : ''}`;
}

function meritOf({ variable }: Block, form: QuadraticBlock, hasL1: boolean, isWeighted: boolean): string {
  const constraint = variable.constraints.find(couplesCells);
  const extras = [
    ...(constraint ? [`the constraint ${constraint}`] : variable.constraints.length > 0 ? ['bounds'] : []),
    ...(hasL1 ? ['an L1 norm'] : []),
  ];
  const kind = `a quadratic${extras.length > 0 ? ` with ${extras.join(' and ')},` : ''}`;
  return `${subjectOf(form)} is ${kind} whose rows ${isWeighted ? 'each have a small' : 'share one'} Gram matrix`;
}

/** Hierarchical alternating least squares (Cichocki and Phan, 2009): coordinate descent on the block's Gram form. */
export const hals: Solver = (block) => {
  const { variable } = block;
  // A plain L1 norm of a signed variable is a threshold in the sweep.
  const isPlainL1 = ({ argument, scope, weights }: NonsmoothTerm): boolean =>
    scope === 'cell' && (argument === variable || argument === transpose(variable)) && isScalar(compact(weights));
  const parts = block.terms.map(({ name, node }) => ({
    name,
    ...separateNonsmooth(node, (at) => depends(at, variable), isPlainL1),
  }));
  const hasOwnNorm = ({ node }: Term): boolean =>
    separateNonsmooth(node, (at) => depends(at, variable)).nonsmooth.some(
      (term) => term.scope === 'group' && (block.splitNorms || actsDirectly(term, variable)),
    );
  // IRLS never reaches the exact zeros that a proximal map gives.
  if (block.automatic && block.terms.some(hasOwnNorm))
    return left({ rule: 'it would reweight a norm that has a proximal map' });
  if (block.automatic && hasRootOfEntries(totalOf(block.terms), variable))
    return left({ rule: 'an entry that a sweep sets to zero could never return' });
  const l1Weight = add(
    constant(0),
    ...parts.flatMap(({ nonsmooth }) => nonsmooth.map(({ weights }) => compact(weights))),
  );
  const quadratic = asQuadratic(
    isZero(l1Weight) ? block.terms : parts.map(({ name, rest }) => ({ name, node: rest })),
    variable,
  );
  if (isLeft(quadratic)) return quadratic;
  const form = withWeightsSplit(block, normalized(quadratic.right, variable));
  const part = chooseGramPart(block, form);
  const set = sweptSetOf(variable, part?.orientation ?? orientations(variable)[0]);
  if (!set || (set.lines && (!part || !isZero(l1Weight)))) {
    const constraint = variable.constraints.find((own) => couplesCells(own) || own.traits.fixes);
    return left({ rule: `a coordinate sweep keeps bounds, but on this block not the constraint ${constraint}` });
  }
  if (form.hessian.length === 0)
    return left({ term: block.terms[0].name, rule: `it is linear in ${variable.name}, so it has no Gram form` });
  const others = termsBeside(form, part);
  const limits = block.automatic && part?.isMajorized ? limitsOf(block, part) : undefined;
  if (
    block.automatic &&
    (!part || (part.isMajorized && !limits) || others.some((term) => !term.twoSided && !term.cellwise))
  )
    return left({ rule: 'the rows of the block have no Gram matrix' });
  if (!isZero(l1Weight) && (!part || part.weights)) {
    return left({
      term: parts.find(({ nonsmooth }) => nonsmooth.length > 0)?.name,
      rule: `a sweep takes it only beside a Gram matrix that all rows of ${variable.name} share, without row weights`,
    });
  }
  const { bounds, even, ...steps } = stepsOf(block, form, part, set, dividedBy(form.divisor, l1Weight));
  const nonsmooth = valuesOf(parts.flatMap((own) => own.nonsmooth.map((term) => ({ ...term, name: own.name }))));
  const isExact = !part?.isMajorized && others.every((term) => term.cellwise?.nonnegative);
  const lines = set.lines && lineSetOf(variable.constraints)?.axis;
  return right({
    ...steps,
    limits,
    variable,
    solver: 'hals',
    guarantee: 'monotone',
    reason: withSurrogate(reasonOf(variable, set, isExact, even !== undefined), form),
    argument: {
      kind: 'coordinates',
      smooth: form.terms,
      nonsmooth,
      form,
      bounds,
      even,
      lines: lines as Axis | undefined,
    },
    merit: meritOf(block, form, !isZero(l1Weight), even !== undefined),
    extrapolated: project(variable, extrapolate(variable)),
  });
};
