import { factorsOf, multiply, transpose } from './algebra/index.js';
import { make } from './intern.js';
import { isScalar, memoized, type Node } from './node.js';

/** The masks of the data with missing values that a node reads cell by cell. */
export const masksOf: (node: Node) => readonly Node[] = memoized((node) => {
  if (node.kind === 'data') return node.traits.missing ? [make({ kind: 'observed' }, node.dims, [node])] : [];
  if (node.kind === 'transpose') return masksOf(node.args[0]).map(transpose);
  if (isScalar(node)) return [];
  const isCellwise = ['add', 'multiply', 'power', 'entrywise'].includes(node.kind);
  const scaled = node.kind === 'matmul' ? factorsOf([node], node.dims).cores.filter((core) => core !== node) : [];
  return [...new Set((isCellwise ? node.args : scaled).flatMap(masksOf))];
});

/** The node with zero in every cell that depends on an unobserved value. */
export const skipMissing = (node: Node): Node => (masksOf(node).length > 0 ? multiply(node, ...masksOf(node)) : node);
