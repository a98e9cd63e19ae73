import { isLeft, left, right } from 'fp-ts/lib/Either.js';
import { holds, isLonger } from '../../../core/compiler/algorithm/conditions.js';
import {
  assign,
  measure,
  measured,
  remark,
  rule,
  type Statement,
  when,
} from '../../../core/compiler/algorithm/statements.js';
import { abbreviation } from '../../../core/compiler/language/abbreviation.js';
import {
  add,
  addAll,
  cellCount,
  divide,
  entrywise,
  maximum,
  power,
  summandsOf,
  TINY,
} from '../../../core/compiler/language/algebra/index.js';
import { couplesCells } from '../../../core/compiler/language/constraint.js';
import { UNIT } from '../../../core/compiler/language/dimensions.js';
import { descendants, isLeaf, isScalar, type Node, type Variable } from '../../../core/compiler/language/node.js';
import { type MinimumArgument, valuesOf } from '../argument.js';
import { hasRootOfEntries } from '../boundary.js';
import { project } from '../projection.js';
import { actsDirectly, type NamedNonsmoothTerm, type ProximalMap, proximalMap, separate } from '../proximal.js';
import {
  asQuadratic,
  normalized,
  type Orientation,
  orientations,
  type QuadraticBlock,
  subjectOf,
  weightedProductIn,
  withSurrogate,
} from '../quadratic-block.js';
import { type Block, extrapolate, isWide, repeated, type Solver, type Step, startOf, totalOf } from '../step.js';
import { conjugateGradients } from './conjugate-gradients.js';
import { leastSquares } from './least-squares.js';
import { orthonormalStep } from './orthonormal.js';
import { minimumOnSimplex } from './simplex-weights.js';
import { wideLeastSquares } from './wide-least-squares.js';

/** The order above which a dense factorization gives way to conjugate gradients. */
const LARGEST_FACTORIZATION = 2000;
/** Up to this order it is not worth reducing. */
const CHEAP_FACTORIZATION = 256;

/** ½ s ⊙ W² − b ⊙ W plus the nonsmooth terms is minimised by one proximal map at b/s, if s is constant on what the map ties together. */
function bareProx(
  block: Block,
  form: QuadraticBlock,
  nonsmooth: readonly NamedNonsmoothTerm[],
  prox: ProximalMap,
): Node | undefined {
  if (form.hessian.length === 0 || !form.convex || form.hessian.some(({ cellwise }) => !cellwise)) return undefined;
  const curvature = add(...form.hessian.map(({ cellwise }) => cellwise as Node));
  const tiesCells = block.variable.constraints.some(couplesCells) || nonsmooth.some(({ scope }) => scope !== 'cell');
  if (tiesCells && !isScalar(curvature)) return undefined;
  const isPenalty =
    isScalar(curvature) && descendants([curvature]).every((node) => !isLeaf(node) && node.kind !== 'frozen');
  if (isPenalty && curvature.kind !== 'add') {
    return prox(
      addAll(
        summandsOf(form.linear).map((summand) => divide(summand, curvature)),
        form.linear.dims,
      ),
      power(curvature, -1),
    );
  }
  // Where the curvature vanishes, a negligible one keeps the step defined.
  const positive = isPenalty ? curvature : floored(curvature);
  return prox(entrywise('divide', form.linear, positive), power(positive, -1));
}

const floored = abbreviation('floored', ([curvature]) => maximum(curvature, TINY));

function solveFree(block: Block, form: QuadraticBlock): readonly Statement[] {
  const iterative = conjugateGradients(block, form);
  const closed = block.variable.constraints.length === 0 ? leastSquares(block, form) : undefined;
  if (!closed) return iterative;
  const direct = (value: Node): readonly Statement[] =>
    repeated([rule(block.variable, value)], form.reweighted ? block.innerIterations : 1);
  const usual = when(isLonger(closed.factorized, LARGEST_FACTORIZATION), iterative, direct(closed.value));
  const [wide] = orientations(block.variable).flatMap((orientation) => wideLeastSquares(form, orientation) ?? []);
  if (!wide || block.ranks.has(wide.dims[1])) return [usual];
  const [short, long] = wide.dims;
  const reduced = when(isLonger([short], LARGEST_FACTORIZATION), usual, direct(wide.value));
  return [when(isLonger([long], CHEAP_FACTORIZATION), when(isLonger([long], short), reduced, usual), usual)];
}

/** Against another factor a rough solution serves, and under weights a sweep gives one in a single pass over the data. */
function suitsWeightedSweeps(block: Block, form: QuadraticBlock): boolean {
  const unstructured = form.hessian.filter(({ twoSided, cellwise }) => !twoSided && !cellwise);
  const isSwept = (orientation: Orientation): boolean =>
    unstructured.every((term) => weightedProductIn(block, term, orientation)?.basis.variables.size);
  return (
    block.variable.constraints.length === 0 && unstructured.length > 0 && orientations(block.variable).some(isSwept)
  );
}

/** The step was derived before the sizes were known, on a guess of which side of the variable is the shorter. */
function checkOrientation(block: Block): Statement {
  const { name, dims } = block.variable;
  const [rows, columns] = dims.map((dimension) => cellCount([dimension, UNIT]));
  const text = `The exact step of ${name} was derived for orthonormal ${isWide(block) ? 'rows' : 'columns'}, but ${name} is {} × {}. Lower the rank, or use { solver: { ${name}: 'gradient' } }.`;
  return when(holds(rows, isWide(block) ? '>' : '<', columns), {
    kind: 'refuse',
    code: 'shape',
    text,
    nodes: [rows, columns],
  });
}

const closedForm = (form: { readonly reweighted: boolean }): string => `${subjectOf(form)} has a closed form`;

/** Not so where a nonconvex set meets another that ties cells together, or orthonormal factors meet bounds. */
function hasExactProjection({ constraints }: Variable): boolean {
  const coupling = constraints.filter(couplesCells);
  if (coupling.length > 1) return coupling.every(({ traits }) => traits.convex);
  return constraints.length === 1 || !coupling[0]?.traits.orthonormal;
}

/** A local search can end at a worse point than the present one. */
function undoneOnRise({ variable, terms }: Block, update: readonly Statement[]): Statement[] {
  const [before, after] = [measured('before step', variable.name), measured('after step', variable.name)];
  return [
    assign(startOf(variable), variable),
    measure(before, totalOf(terms)),
    ...update,
    measure(after, totalOf(terms)),
    when(holds(after.value, '>', before.value), assign(variable, startOf(variable))),
    remark('undone if it raises the objective'),
  ];
}

/** Blocks whose minimum has a closed form, or is the solution of one linear system. */
export const exact: Solver = (block) => {
  const { variable } = block;
  const step = (body: readonly Statement[], reason: string, argument: MinimumArgument, more: Partial<Step> = {}) =>
    right<never, Step>({ body, variable, solver: 'exact', guarantee: 'monotone', reason, argument, ...more });
  const assigning = (value: Node): readonly Statement[] => repeated([rule(variable, value)], block.innerIterations);
  const weights = minimumOnSimplex(block);
  if (weights)
    return step(assigning(weights), 'these weights are the exact minimum of the block on the simplex', {
      kind: 'minimum',
      by: 'simplex',
      smooth: block.terms,
      nonsmooth: [],
    });
  const onStiefel =
    variable.constraints.length === 1 && variable.constraints[0].traits.orthonormal
      ? orthonormalStep(block)
      : undefined;
  if (onStiefel)
    return step(assigning(onStiefel.value), onStiefel.reason, onStiefel.argument, {
      setup: [checkOrientation(block)],
      merit: closedForm(onStiefel),
    });
  if (block.automatic && hasRootOfEntries(totalOf(block.terms), variable))
    return left({ rule: 'an entry that a step sets to zero could never return' });
  const parts = separate(block, (term) => term.scope !== 'group' || block.splitNorms || actsDirectly(term, variable));
  if (isLeft(parts)) return parts;
  const { smooth, nonsmooth } = parts.right;
  const [quadratic, prox] = [asQuadratic(smooth, variable), proximalMap(variable, nonsmooth)];
  if (isLeft(quadratic)) return quadratic;
  if (isLeft(prox)) return prox;
  const extrapolated = project(variable, extrapolate(variable));
  const bare = bareProx(block, quadratic.right, nonsmooth, prox.right);
  if (bare) {
    const form = quadratic.right;
    const facts = { kind: 'minimum', smooth: form.terms, nonsmooth: valuesOf(nonsmooth), form } as const;
    const more = { extrapolated, merit: closedForm(form) };
    if (hasExactProjection(variable)) {
      const reason = withSurrogate('the step is the exact minimum of the block', form);
      return step(assigning(bare), reason, { ...facts, by: 'proximal map' }, more);
    }
    // Within ADMM the variable may start outside its set, where the objective can be lower than anywhere in it.
    const [body, guarantee] = block.inexact
      ? ([assigning(bare), 'none'] as const)
      : ([undoneOnRise(block, assigning(bare)), 'guarded'] as const);
    const reason = withSurrogate('the step projects the free minimum, as nearly as a local search can', form);
    return step(body, reason, { ...facts, by: 'local search' }, { ...more, guarantee });
  }
  const limiting = variable.constraints.find(({ traits }) => !traits.fixes || traits.bounds);
  if (limiting) return left({ rule: `the block has no closed form under the constraint ${limiting}` });
  // A norm of the variable can be reweighted too, but only a proximal map reaches its exact zeros.
  const whole =
    nonsmooth.length > 0 && !block.automatic && nonsmooth.every(({ scope }) => scope === 'group')
      ? asQuadratic(block.terms, variable)
      : quadratic;
  if (isLeft(whole)) return whole;
  if (nonsmooth.length > 0 && whole === quadratic)
    return left({
      term: nonsmooth[0].name,
      rule: `it is not differentiable in ${variable.name}, and the rest of the block couples its cells`,
    });
  const form = normalized(whole.right, variable);
  // One factorized Gram matrix shows at run time whether it is semidefinite.
  const isChecked =
    !block.automatic && variable.constraints.length === 0 && leastSquares(block, form)?.factorized.length === 1;
  if (!(form.convex || isChecked) || form.hessian.length === 0)
    return left({
      term: block.terms[0].name,
      rule: `the block is not known to be a convex quadratic in ${variable.name}, so it may have no minimum`,
    });
  const isDirect = variable.constraints.length === 0 && leastSquares(block, form) !== undefined;
  if (block.automatic && !block.preconditioned && suitsWeightedSweeps(block, form))
    return left({ rule: 'coordinate descent is faster on this block' });
  const reason = isDirect
    ? 'the step solves the least-squares problem of the block'
    : 'each step of conjugate gradients lowers the quadratic';
  const by = isDirect ? 'linear system' : 'conjugate gradients';
  return step(
    solveFree(block, form),
    withSurrogate(reason, form),
    { kind: 'minimum', by, smooth: form.terms, nonsmooth: [], form },
    {
      extrapolated,
      merit: isDirect ? closedForm(form) : `the minimum of ${subjectOf(form)} solves one linear system`,
    },
  );
};
