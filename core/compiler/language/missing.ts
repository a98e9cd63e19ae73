import { multiply, scaledCores, transpose } from './algebra/index.js';
import { make } from './intern.js';
import { CELLWISE, dispatch, forKinds, isScalar, memoized, type Node, OPAQUE, type Rules } from './node.js';

const masksOfAll = (node: Node, parts: readonly Node[]): Node[] =>
  isScalar(node) ? [] : [...new Set(parts.flatMap(masksOf))];

const maskRules: Rules<readonly Node[]> = {
  ...forKinds([...OPAQUE, 'diag', 'kronecker', 'reshape', 'distances', 'atom'], () => []),
  ...forKinds(CELLWISE, (node: Node) => masksOfAll(node, node.args)),
  data: (node) => (node.traits.missing ? [make({ kind: 'observed' }, node.dims, [node])] : []),
  transpose: (node) => masksOf(node.args[0]).map(transpose),
  matmul: (node) => masksOfAll(node, scaledCores(node)),
};

/** The masks of the data with missing values that a node reads cell by cell. */
export const masksOf: (node: Node) => readonly Node[] = memoized((node) => dispatch(maskRules, node));

/** The node with zero in every cell that depends on an unobserved value. */
export const skipMissing = (node: Node): Node => (masksOf(node).length > 0 ? multiply(node, ...masksOf(node)) : node);
