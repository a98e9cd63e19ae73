import { isLeft, left, right } from 'fp-ts/lib/Either.js';
import { PartwiseError } from '../../../core/base/errors.js';
import { abbreviation } from '../../../core/compiler/language/abbreviation.js';
import {
  add,
  addAll,
  divide,
  entrywise,
  maximum,
  power,
  summandsOf,
  TINY,
} from '../../../core/compiler/language/algebra/index.js';
import { couplesCells } from '../../../core/compiler/language/constraint.js';
import { descendants, isLeaf, isScalar, type Node } from '../../../core/compiler/language/node.js';
import type { Machine } from '../../../core/runtime/machine.js';
import { project } from '../projection.js';
import { actsDirectly, type NamedNonsmoothTerm, type ProximalMap, proximalMap, separate } from '../proximal.js';
import { asQuadratic, cancelled, type QuadraticBlock, withSurrogate } from '../quadratic-block.js';
import { type Action, assign, type Block, isWide, performing, type Solver, type Step } from '../step.js';
import { conjugateGradients } from './conjugate-gradients.js';
import { leastSquares } from './least-squares.js';
import { orthonormalStep } from './orthonormal.js';
import { simplexWeights } from './simplex-weights.js';

/** The order above which a dense factorization gives way to conjugate gradients. */
const LARGEST_FACTORIZATION = 2000;

/** ½ s ⊙ W² − b ⊙ W plus the kinks is minimised by one proximal map at b/s, if s is constant on what the map ties together. */
function bareProx(
  block: Block,
  form: QuadraticBlock,
  nonsmooth: readonly NamedNonsmoothTerm[],
  prox: ProximalMap,
): Node | undefined {
  if (form.hessian.length === 0 || !form.convex || form.hessian.some(({ cellwise }) => !cellwise)) return undefined;
  const curvature = add(...form.hessian.map(({ cellwise }) => cellwise as Node));
  const tiesCells = block.variable.constraints.some(couplesCells) || nonsmooth.some(({ reach }) => reach !== 'cell');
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

function solveFree(block: Block, form: QuadraticBlock): Action {
  const iterative = conjugateGradients(block, form);
  const closed = block.variable.constraints.length === 0 ? leastSquares(block, form) : undefined;
  if (!closed) return iterative;
  const direct = performing([assign(block.variable, closed.value)], form.reweighted ? block.innerIterations : 1);
  const chosen = (sizeOf: (dimension: string) => number): Action =>
    closed.factorized.some((dimension) => sizeOf(dimension) > LARGEST_FACTORIZATION) ? iterative : direct;
  return { ...direct, forSizes: chosen };
}

function checkOrientation(block: Block, machine: Machine): void {
  const { name, dims } = block.variable;
  const [rows, columns] = dims.map((dimension) => machine.bindings.sizeOf(dimension));
  if (rows === columns || rows < columns === isWide(block)) return;
  const lines = isWide(block) ? 'rows' : 'columns';
  throw new PartwiseError(
    'shape',
    `The exact step of ${name} was derived for orthonormal ${lines}, but ${name} is ${rows} × ${columns}. Lower the rank, or use { solver: { ${name}: 'gradient' } }.`,
  );
}

/** Blocks whose minimum has a closed form, or is the solution of one linear system. */
export const exact: Solver = (block) => {
  const { variable } = block;
  const step = (action: Action, reason: string, more: Partial<Step> = {}) =>
    right<never, Step>({ ...action, variable, solver: 'exact', guarantee: 'monotone', reason, ...more });
  const assigning = (value: Node): Action => performing([assign(variable, value)], block.innerIterations);
  const weights = simplexWeights(block);
  if (weights) return step(assigning(weights), 'these weights are the exact minimum of the block on the simplex');
  const onStiefel =
    variable.constraints.length === 1 && variable.constraints[0].traits.orthonormal
      ? orthonormalStep(block)
      : undefined;
  if (onStiefel)
    return step(assigning(onStiefel.value), onStiefel.reason, { start: (machine) => checkOrientation(block, machine) });
  const parts = separate(block, (term) => term.reach !== 'group' || actsDirectly(term, variable));
  if (isLeft(parts)) return parts;
  const { smooth, nonsmooth } = parts.right;
  const [quadratic, prox] = [asQuadratic(smooth, variable), proximalMap(variable, nonsmooth)];
  if (isLeft(quadratic)) return quadratic;
  if (isLeft(prox)) return prox;
  const restore = (point: Node): Node => project(variable, point);
  const bare = bareProx(block, quadratic.right, nonsmooth, prox.right);
  if (bare)
    return step(assigning(bare), withSurrogate('the step is the exact minimum of the block', quadratic.right), {
      restore,
    });
  const limiting = variable.constraints.find(({ traits }) => !traits.fixes || traits.bounds);
  if (limiting) return left({ rule: `the block has no closed form under the constraint ${limiting}` });
  // A norm of the variable can be reweighted too, but only a proximal map reaches its exact zeros.
  const whole =
    nonsmooth.length > 0 && !block.automatic && nonsmooth.every(({ reach }) => reach === 'group')
      ? asQuadratic(block.terms, variable)
      : quadratic;
  if (isLeft(whole)) return whole;
  if (nonsmooth.length > 0 && whole === quadratic)
    return left({
      term: nonsmooth[0].term,
      rule: `it is not differentiable in ${variable.name}, and the rest of the block couples its cells`,
    });
  const form = cancelled(whole.right, variable);
  // One factorized Gram matrix shows at run time whether it is semidefinite.
  const isChecked =
    !block.automatic && variable.constraints.length === 0 && leastSquares(block, form)?.factorized.length === 1;
  if (!(form.convex || isChecked) || form.hessian.length === 0)
    return left({
      term: block.terms[0].name,
      rule: `the block is not known to be a convex quadratic in ${variable.name}, so it may have no minimum`,
    });
  return step(solveFree(block, form), withSurrogate('the step solves the least-squares problem of the block', form), {
    restore,
  });
};
