import { largestOf, minus, over, plus, smallestOf, times } from '../../core/compiler/algorithm/arithmetic.js';
import { holds } from '../../core/compiler/algorithm/conditions.js';
import { assign, measure, measured, remark, sequence, when } from '../../core/compiler/algorithm/statements.js';
import { inlineAtoms } from '../../core/compiler/derive/atoms.js';
import { rewriteLinearPositions } from '../../core/compiler/derive/linear-positions.js';
import { abs, add, entrywise, multiply, state } from '../../core/compiler/language/algebra/index.js';
import { SCALAR } from '../../core/compiler/language/dimensions.js';
import { descendants, isScalar, type Node } from '../../core/compiler/language/node.js';
import type { Term } from '../../core/compiler/language/problem.js';
import type { Action } from './step.js';
import { scalarSlots } from './step.js';

const isMaximum = (node: Node): boolean => node.kind === 'entrywise' && node.operation === 'maximum' && isScalar(node);
const branchesOf = (node: Node): Node[] => (isMaximum(node) ? node.args.flatMap(branchesOf) : [node]);

/** No weight sinks below this, so that a term that becomes the largest again is noticed. */
const LEAST_WEIGHT = 1e-6;

/**
 * Exponentiated gradient ascent on the weights: ωᵢ ← ωᵢ exp(rate · gᵢ), normalized, where gᵢ is how far branch i lies above
 * the mixture, relatively. The rate grows while successive gradients agree, and halves when they do not.
 */
function ascent(branches: readonly Node[], owner: string): { mixture: Node; action: Action } {
  const each = <Item>(make: (index: number) => Item): Item[] => branches.map((_, index) => make(index));
  const weights = each((i) => state(`ω${i + 1}`, owner, SCALAR, false));
  const values = each((i) => measured(`branch ${i}`, owner));
  const gradients = each((i) => state(`gradient ${i}`, owner));
  const [rate, gap, size, mean, weightSum] = scalarSlots(owner, 'rate', 'gap', 'size', 'mean', 'sum');
  const mixture = add(...each((i) => multiply(weights[i], branches[i])));
  const next = each((i) => over(minus(values[i].value, mean), size));
  const agreement = plus(...each((i) => times(weights[i], next[i], gradients[i])));
  const action: Action = {
    setup: [...each((i) => assign(weights[i], 1 / branches.length)), assign(rate, 1), assign(gap, 1)],
    body: sequence(
      remark(
        'the largest of several terms is taken as {}, with weights on the simplex that shift towards the largest term',
        mixture,
      ),
      each((i) => measure(values[i], branches[i])),
      assign(size, largestOf(...values.map(({ value }) => abs(value)))),
      assign(mean, plus(...each((i) => times(weights[i], values[i].value)))),
      when(holds(agreement, '>=', 0), assign(rate, times(rate, 1.1)), assign(rate, times(rate, 0.5))),
      each((i) => assign(gradients[i], next[i])),
      // No weight grows by more than the factor √e.
      assign(rate, smallestOf(rate, over(0.5, largestOf(...gradients, 1e-3)))),
      each((i) =>
        assign(weights[i], largestOf(times(weights[i], entrywise('exp', times(rate, gradients[i]))), LEAST_WEIGHT)),
      ),
      assign(weightSum, plus(...weights)),
      each((i) => assign(weights[i], over(weights[i], weightSum))),
      assign(gap, largestOf(0, minus(largestOf(...gradients), 2 * branches.length * LEAST_WEIGHT))),
    ),
    residuals: [gap],
  };
  return { mixture, action };
}

/** max(f₁, f₂, …) is the largest mixture Σ ωᵢ fᵢ. The blocks lower a mixture, and the returned actions raise it in ω. */
export function mixWorstCases(terms: readonly Term[]): { terms: Term[]; actions: Action[] } {
  const actions: Action[] = [];
  const mixed = terms.map((term) => {
    if (!descendants([inlineAtoms(term.node)]).some((node) => isMaximum(node) && node.variables.size > 0)) return term;
    const node = rewriteLinearPositions(
      inlineAtoms(term.node),
      (at) => at.variables.size > 0,
      (at, descend) => {
        if (!isMaximum(at)) return at;
        const { mixture, action } = ascent(branchesOf(at), `maximum ${actions.length}`);
        actions.push(action);
        return descend(mixture);
      },
    );
    return { name: term.name, node };
  });
  return { terms: mixed, actions };
}
