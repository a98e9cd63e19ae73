import { abs, atom, factorsOf, multiply, ones, rewriter, transpose, untransposed } from '../language/algebra/index.js';
import { make } from '../language/intern.js';
import { descendants, type Node, type Requirement } from '../language/node.js';

/** What the atoms in a tree demand of their arguments, each with the atom that demands it. */
export function requirementsIn(root: Node): (Requirement & { readonly atom: Node })[] {
  const children = (node: Node): readonly Node[] =>
    node.kind === 'atom' ? [...node.args, node.rules.body(node.args)] : node.args;
  return descendants([root], children)
    .reverse()
    .flatMap((node) =>
      node.kind === 'atom'
        ? (node.rules.requirements?.(node.args) ?? []).map((requirement) => ({ ...requirement, atom: node }))
        : [],
    );
}

/** A pass that lets the sign analysis use what the atoms require of constants, since that is checked before any run. */
export function assumeDomains(roots: readonly Node[]): (node: Node) => Node {
  const requirements = roots
    .flatMap(requirementsIn)
    .filter(({ node }) => node.variables.size === 0 && !node.nonnegative);
  const required = new Set(requirements.map(({ node }) => untransposed(node)));
  return rewriter((node, assume) => {
    if (node.kind === 'data' && required.has(node)) {
      const traits = { ...node.traits, nonnegative: true };
      return make({ kind: 'data', name: node.name, traits, value: node.value }, node.dims);
    }
    if (node.kind !== 'atom') return undefined;
    const args = node.args.map((arg) => (required.has(arg) ? abs(assume(arg)) : assume(arg)));
    return atom(node.rules, args);
  });
}

/** The factors of some weights that no variable moves. Where they are zero, the weights always are. */
export function constantPart(weights: Node): Node {
  if (weights.variables.size === 0) return weights;
  const { left, right, cores } = factorsOf([weights], weights.dims);
  const factors = [...left, ...right.map(transpose), ...cores];
  return multiply(ones(weights.dims), ...factors.filter(({ variables }) => variables.size === 0));
}
