import { inlineAtoms } from '../../core/compiler/derive/atoms.js';
import { rewriteLinearPositions } from '../../core/compiler/derive/linear-positions.js';
import { add, multiply, state } from '../../core/compiler/language/algebra/index.js';
import { SCALAR } from '../../core/compiler/language/dimensions.js';
import { descendants, isScalar, type Node } from '../../core/compiler/language/node.js';
import type { Term } from '../../core/compiler/language/problem.js';
import type { Action } from './step.js';

const isMaximum = (node: Node): boolean => node.kind === 'entrywise' && node.operation === 'maximum' && isScalar(node);
const branchesOf = (node: Node): Node[] => (isMaximum(node) ? node.args.flatMap(branchesOf) : [node]);

/** No weight sinks below this, so that a term that becomes the largest again is noticed. */
const LEAST_WEIGHT = 1e-6;

/** Exponentiated gradient ascent on the weights, with a rate that grows while it keeps its direction and halves when it turns. */
function ascent(branches: readonly Node[], owner: string): { mixture: Node; action: Action } {
  const weights = branches.map((_, index) => state(`ω${index + 1}`, owner, SCALAR, false));
  const pulls = branches.map((_, index) => state(`pull${index}`, owner));
  const [rate, gap] = [state('rate', owner), state('gap', owner)];
  const mixture = add(...branches.map((branch, index) => multiply(weights[index], branch)));
  const action: Action = {
    lines: [
      {
        remark:
          'the largest of several terms is taken as {}, with weights on the simplex that shift towards the largest term',
        nodes: [mixture],
      },
    ],
    work: branches,
    start: (machine) => {
      for (const weight of weights) machine.set(weight, 1 / weights.length);
      machine.set(rate, 1);
      machine.set(gap, 1);
    },
    run: (machine) => {
      const [values, shares, earlier] = [branches, weights, pulls].map((nodes) =>
        nodes.map((node) => machine.measure(node).value),
      );
      const size = Math.max(...values.map(Math.abs)) || 1;
      const mean = values.reduce((sum, value, index) => sum + shares[index] * value, 0);
      const pull = values.map((value) => (value - mean) / size);
      const keepsOn = pull.reduce((sum, value, index) => sum + shares[index] * value * earlier[index], 0) >= 0;
      const next = Math.min(machine.number(rate) * (keepsOn ? 1.1 : 0.5), 0.5 / Math.max(...pull, 1e-3));
      const raised = shares.map((share, index) => Math.max(share * Math.exp(next * pull[index]), LEAST_WEIGHT));
      const total = raised.reduce((sum, share) => sum + share);
      weights.forEach((weight, index) => {
        machine.set(weight, raised[index] / total);
        machine.set(pulls[index], pull[index]);
      });
      machine.set(rate, next);
      machine.set(gap, Math.max(0, Math.max(...pull) - 2 * weights.length * LEAST_WEIGHT));
    },
    residual: (machine) => machine.number(gap),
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
