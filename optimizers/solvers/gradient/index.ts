import { isLeft, right } from 'fp-ts/lib/Either.js';
import { findApproximations } from '../../../core/compiler/derive/approximations.js';
import { degreeIn } from '../../../core/compiler/derive/monomials.js';
import { valuesOf } from '../argument.js';
import { hasEntropy, hasRootOfEntries, isSingularAtBoundary } from '../boundary.js';
import { keptPositive } from '../multiplicative/update.js';
import { project, scaledOntoSet } from '../projection.js';
import { actsDirectly, isEntrywiseProx, proximalMap, separate } from '../proximal.js';
import { subjectOf } from '../quadratic-block.js';
import { type Block, extrapolate, isReweighted, type Solver, totalOf } from '../step.js';
import { fista } from './fista.js';
import { KEPT, preconditioner } from './preconditioner.js';

/** Is a loss a polynomial above degree 2 in a linear model, as for β = 3? Its curvature then differs as widely as the data. */
const hasSteepLoss = ({ terms, variable }: Block): boolean =>
  terms.some(({ node }) => {
    const degree = degreeIn(node, variable);
    return (
      degree > 2 && degree < Infinity && findApproximations([node]).some(({ model }) => degreeIn(model, variable) === 1)
    );
  });

/** Accelerated projected or proximal gradient steps, for a smooth part plus what has a proximal map. */
export const gradient: Solver = (block) => {
  const { variable } = block;
  // A norm of more than the variable itself is reweighted instead.
  const parts = separate(block, (term) => term.scope !== 'group' || block.splitNorms || actsDirectly(term, variable));
  if (isLeft(parts)) return parts;
  const prox = proximalMap(variable, parts.right.nonsmooth);
  if (isLeft(prox)) return prox;
  const { nonsmooth } = parts.right;
  const smooth = totalOf(parts.right.smooth);
  // One step length for all entries fails where the curvature has no bound: the entry nearest to the boundary would set it.
  const whole = totalOf(block.terms);
  const isInterior =
    block.automatic &&
    (block.preconditioned || isEntrywiseProx(variable, nonsmooth)
      ? isSingularAtBoundary(whole, variable)
      : hasEntropy(whole, variable) || hasRootOfEntries(whole, variable));
  const kept = isInterior ? KEPT[hasRootOfEntries(whole, variable) ? 'root' : 'singular'] : undefined;
  const scaling =
    isInterior || block.preconditioned || (block.automatic && hasSteepLoss(block))
      ? preconditioner(variable, nonsmooth, prox.right, kept)
      : undefined;
  const ahead = extrapolate(variable);
  const norms = valuesOf(nonsmooth);
  const { body, ...facts } = fista(
    block,
    smooth,
    norms.map(({ node }) => node),
    prox.right,
    scaling,
  );
  return right({
    body,
    argument: { kind: 'proximal', smooth: parts.right.smooth, nonsmooth: norms, metric: scaling?.metric, ...facts },
    variable,
    solver: 'gradient',
    guarantee: 'guarded',
    reason: 'steps that raise it are replaced by one without momentum',
    merit: `${subjectOf({ reweighted: isReweighted(smooth) })} is smooth up to one proximal map, and ${block.preconditioned ? 'other steps have failed' : 'no faster solver takes it'}`,
    extrapolated:
      scaling && isInterior ? scaledOntoSet(variable, keptPositive(ahead, variable, kept)) : project(variable, ahead),
  });
};
