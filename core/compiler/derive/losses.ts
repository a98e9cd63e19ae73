import { factorsOf, transpose } from '../language/algebra/index.js';
import { CELLWISE, descendants, isScalar, type Node } from '../language/node.js';
import { type Approximation, findApproximations } from './approximations.js';

/** The innermost scalar that holds an approximation: the loss that measures it. An equality has none. */
export function lossOf(roots: readonly Node[], { target, model }: Approximation): Node | undefined {
  return descendants(roots).find(
    (node) => isScalar(node) && findApproximations([node]).some((own) => own.target === target && own.model === model),
  );
}

/** The argument that a loss takes as its option `weights`. */
function weightsOf(node: Node): Node | undefined {
  if (node.kind !== 'atom') return undefined;
  const options = node.rules.template.at(-1) as { options?: { weights?: { arg?: number } } } | undefined;
  return node.args[options?.options?.weights?.arg ?? -1];
}

/**
 * The data that masks a leaf: wherever the trees read a cell of the leaf, the result is multiplied by the same cell of
 * the mask. A mask is the `weights` of a loss, or an entrywise factor as in M ⊙ (X − W H). It may be a row or a column.
 */
export function masksOver(roots: readonly Node[], leaf: Node): Node[] {
  const reads = (node: Node): boolean => descendants([node]).includes(leaf);
  const isCellwise = (node: Node): boolean =>
    node === leaf || !reads(node) || (CELLWISE.some((kind) => kind === node.kind) && node.args.every(isCellwise));
  const fits = (node: Node): boolean =>
    node.kind === 'data' && node !== leaf && node.dims.every((name, axis) => name === '1' || name === leaf.dims[axis]);
  const isCovered = (node: Node, mask: Node): boolean => {
    if (!reads(node)) return true;
    if (weightsOf(node) === mask && node.args.every(isCellwise)) return true;
    if (node.dims.join() === leaf.dims.join()) {
      const { left, right, cores } = factorsOf([node], node.dims);
      const scalings = [...left, ...right.map(transpose)];
      if ([...scalings, ...cores].includes(mask) && cores.every(isCellwise) && !scalings.some(reads)) return true;
    }
    return node !== leaf && node.args.every((arg) => isCovered(arg, mask));
  };
  return roots.some(reads)
    ? descendants(roots).filter((mask) => fits(mask) && roots.every((root) => isCovered(root, mask)))
    : [];
}
