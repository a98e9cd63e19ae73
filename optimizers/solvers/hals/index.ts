import { isLeft, left, right } from 'fp-ts/lib/Either.js';
import { rule } from '../../../core/compiler/algorithm/statements.js';
import { type NonsmoothTerm, separateNonsmooth } from '../../../core/compiler/derive/nonsmooth.js';
import type { HessianTerm } from '../../../core/compiler/derive/quadratic.js';
import { add, compact, constant, dividedBy, transpose } from '../../../core/compiler/language/algebra/index.js';
import { couplesCells } from '../../../core/compiler/language/constraint.js';
import { depends, isScalar, isZero } from '../../../core/compiler/language/node.js';
import type { Term } from '../../../core/compiler/language/problem.js';
import { valuesOf } from '../argument.js';
import { hasRootOfEntries } from '../boundary.js';
import { clipToBounds } from '../projection.js';
import { actsDirectly } from '../proximal.js';
import { asQuadratic, normalized, withSurrogate } from '../quadratic-block.js';
import type { Solver } from '../step.js';
import { extrapolate, repeated, totalOf } from '../step.js';
import { chooseGramPart, meritOf, sweepUpdate } from './sweep.js';

/** Hierarchical alternating least squares (Cichocki and Phan, 2009): coordinate descent on the block's Gram form. */
export const hals: Solver = (block) => {
  const { variable } = block;
  const unsupportedConstraint = variable.constraints.find(
    (constraint) => couplesCells(constraint) || constraint.traits.fixes,
  );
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
  if (unsupportedConstraint)
    return left({ rule: `a coordinate sweep keeps bounds, but not the constraint ${unsupportedConstraint}` });
  const form = normalized(quadratic.right, variable);
  if (form.hessian.length === 0)
    return left({ term: block.terms[0].name, rule: `it is linear in ${variable.name}, so it has no Gram form` });
  const shared = chooseGramPart(block, form);
  const isUnstructured = (term: HessianTerm): boolean => !term.twoSided && !term.cellwise;
  if (block.automatic && (!shared || shared.isMajorized || form.hessian.some(isUnstructured)))
    return left({ rule: 'the block has no Gram matrix that all its rows share' });
  if (!isZero(l1Weight) && (!shared || shared.weights)) {
    return left({
      term: parts.find(({ nonsmooth }) => nonsmooth.length > 0)?.name,
      rule: `a sweep takes it only beside a Gram matrix that all rows of ${variable.name} share, without row weights`,
    });
  }
  const { value, bounds } = sweepUpdate(block, form, shared, dividedBy(form.divisor, l1Weight));
  const nonsmooth = valuesOf(parts.flatMap((part) => part.nonsmooth.map((term) => ({ ...term, name: part.name }))));
  const isExact = form.hessian.every(
    (term) => term.cellwise?.nonnegative || (shared?.hessian.includes(term) && !shared.isMajorized),
  );
  const reason = withSurrogate(
    isExact
      ? 'each coordinate moves to its exact minimum'
      : 'each coordinate moves to the minimum of a bound, in which coupled rows count by their diagonal',
    form,
  );
  return right({
    body: repeated([rule(variable, value)], shared ? 1 : block.innerIterations),
    variable,
    solver: 'hals',
    guarantee: 'monotone',
    reason,
    argument: { kind: 'coordinates', smooth: form.terms, nonsmooth, form, bounds },
    merit: meritOf(block, form, !isZero(l1Weight)),
    extrapolated: clipToBounds(variable, extrapolate(variable)),
  });
};
