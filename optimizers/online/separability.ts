import { createRandom } from '../../core/base/random.js';
import { namesIn } from '../../core/compiler/language/dimensions.js';
import { isDynamicGraph, isIdentity, memoized, type Node, type NodeOf } from '../../core/compiler/language/node.js';
import { show } from '../../core/compiler/language/print/print.js';
import { DenseMatrix } from '../../core/numeric/matrix/dense.js';

/**
 * How a node depends on the rows of a stream: not at all; row by row; as a sum of one contribution from each row; or in
 * a way that ties rows together, for the reason given.
 */
export type Dependence = 'none' | 'rowwise' | 'summed' | { readonly cause: string };

const mentions = (dimension: string, along: string): boolean => namesIn(dimension).includes(along);

/** Does an atom that is given by its values add up over rows? It is tried on random rows, together and in two parts. */
function addsUp(node: NodeOf<'atom'>, along: string): boolean {
  const body = node.rules.body(node.args);
  if (body.kind !== 'call') return false;
  const [rows, cut, width] = [41, 13, 5];
  const random = createRandom(0);
  const cells = node.args.map(({ nonnegative }) =>
    DenseMatrix.from(rows, width * width, () => (nonnegative ? 0.5 + random.uniform() : 3 * random.normal())),
  );
  const valueOn = (start: number, end: number): number => {
    const inputs = node.args.map(({ dims }, index) => {
      const [height, length] = dims.map((name) => (name === along ? end - start : name === '1' ? 1 : width));
      if (!dims.includes(along)) return DenseMatrix.from(height, length, (i, j) => Math.abs(cells[index].get(i, j)));
      return DenseMatrix.from(height, length, (i, j) =>
        dims[0] === along ? cells[index].get(start + i, j) : cells[index].get(start + j, i),
      );
    });
    return body.routine.run(inputs, Number.EPSILON) as number;
  };
  const [whole, top, bottom] = [valueOn(0, rows), valueOn(0, cut), valueOn(cut, rows)];
  return Math.abs(whole - top - bottom) <= 1e-9 * (Math.abs(top) + Math.abs(bottom));
}

/** How many different indices over the rows a product has. A diagonal factor has the same one on both sides. */
function rowIndices({ args }: Node, along: string): number {
  const joints = [args[0].dims[0], ...args.filter(({ kind }) => kind !== 'diag').map(({ dims }) => dims[1])];
  return joints.filter((dimension) => dimension === along).length;
}

export function dependenceOn(along: string): (node: Node) => Dependence {
  const dependence: (node: Node) => Dependence = memoized((node) => {
    if (node.kind === 'atom' && !node.rules.numeric) return dependence(node.rules.body(node.args));
    const below = node.args.map(dependence);
    const inherited = below.find((kind) => typeof kind === 'object');
    if (inherited) return inherited;
    const ties = (reason: string): Dependence => ({ cause: `${show(node)} ${reason}` });
    const sides = node.dims.filter((dimension) => mentions(dimension, along));
    const isDiagonal = node.kind === 'diag' || isIdentity(node);
    if (sides.some((side) => side !== along) || (node.kind === 'shift' && sides.length > 0 && !isDiagonal))
      return { cause: 'it depends on the positions of the rows' };
    if (sides.length === 2 && !isDiagonal) return ties('has a cell for each pair of rows');
    if (isDynamicGraph(node) && dependence(node.recipe.points) !== 'none') return ties('is built from all rows');
    if (node.kind === 'data' && node.value && sides.length > 0)
      return ties('is one fixed matrix, where each block needs its own rows as data');

    const sums = node.args.filter((_, index) => below[index] === 'summed');
    const readsRows = sides.length > 0 || below.includes('rowwise');
    if (sums.length > 0) {
      const isScaled = ['multiply', 'matmul', 'transpose', 'diag', 'reshape', 'kronecker'].includes(node.kind);
      const isLinear = node.kind === 'add' ? sums.length === below.length : isScaled && sums.length === 1;
      return isLinear && !readsRows
        ? 'summed'
        : { cause: `it needs the whole of ${show(sums[0])}, a sum over all rows` };
    }
    if (!readsRows) return 'none';
    if (node.kind === 'matmul' && rowIndices(node, along) > 1) return ties('multiplies each row with the others');
    if (sides.length > 0)
      return node.kind === 'reshape' && node.dims.indexOf(along) !== node.args[0].dims.indexOf(along)
        ? ties('depends on the positions of the rows')
        : 'rowwise';
    const contracts = node.kind === 'matmul' || node.kind === 'distances';
    return contracts || (node.kind === 'atom' && addsUp(node, along))
      ? 'summed'
      : ties('is a function of all rows together');
  });
  return dependence;
}
