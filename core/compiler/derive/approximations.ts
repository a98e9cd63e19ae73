import { addAll, scale, termOf } from '../language/algebra/index.js';
import { descendants, isScalar, type Node } from '../language/node.js';

/** Data, and the expression of variables that is meant to come close to it. */
export interface Approximation {
  readonly target: Node;
  readonly model: Node;
}

const containsData = (node: Node): boolean => descendants([node]).some(({ kind }) => kind === 'data');

function approximationAt(node: Node): Approximation | undefined {
  if (node.kind === 'add' && !isScalar(node)) {
    const varying = node.args.filter((arg) => arg.variables.size > 0);
    const constants = node.args.filter((arg) => arg.variables.size === 0);
    const [model, target] = [addAll(varying, node.dims), addAll(constants, node.dims)];
    const isNegated = termOf(varying[0] ?? node).coefficient < 0;
    return isNegated ? { target, model: scale(-1, model) } : { target: scale(-1, target), model };
  }
  if (node.kind !== 'atom' || node.args.length < 2) return undefined;
  const [a, b] = node.args;
  const compares =
    a.dims.join() === b.dims.join() &&
    node.rules.template.slice(0, 2).every((entry) => typeof entry === 'object' && entry !== null && 'arg' in entry);
  if (!compares || node.rules.nonnegative !== true)
    return node.rules.numeric && compares ? { target: a, model: b } : undefined;
  return a.variables.size === 0 ? { target: a, model: b } : { target: b, model: a };
}

/** The residuals and divergences in some trees, outermost and earliest first. Starts take their scale and shape from them. */
export function findApproximations(roots: readonly Node[]): Approximation[] {
  return roots
    .flatMap((root) => descendants([root]).reverse())
    .flatMap((node) => approximationAt(node) ?? [])
    .filter(({ target, model }) => target.variables.size === 0 && model.variables.size > 0 && containsData(target));
}
