import { matmul, transpose } from '../compiler/language/algebra/index.js';
import { isScalar, type Node } from '../compiler/language/node.js';
import { binaryOperations, unaryOperations } from '../numeric/kernels/operations.js';
import { type CellList, productAt } from '../numeric/linalg/cell-lists.js';
import type { Machine } from './machine.js';

const operations: Record<string, (a: number, b: number) => number> = { ...unaryOperations, ...binaryOperations };

/** Scalings at the ends of a chain come off, and the rest is cut where its inner dimension is smallest. */
function chainAt(machine: Machine, chain: readonly Node[], cells: CellList): Float64Array {
  if (chain.length === 1) return valuesAt(machine, chain[0], cells);
  const end = [0, chain.length - 1].find((at) => chain[at].kind === 'diag');
  if (end !== undefined) {
    const [{ data }, lines] = [machine.matrix(chain[end].args[0]), end === 0 ? cells.i : cells.j];
    return chainAt(machine, chain.toSpliced(end, 1), cells).map((value, cell) => value * data[lines[cell]]);
  }
  const sizes = chain.slice(1).map(({ dims }) => machine.bindings.sizeOf(dims[0]));
  const cut = 1 + sizes.indexOf(Math.min(...sizes));
  const halves = [matmul(...chain.slice(0, cut)), transpose(matmul(...chain.slice(cut)))];
  return productAt(machine.matrix(halves[0]), machine.matrix(halves[1]), cells);
}

/** Some cells of a matrix. Entrywise operations and products are computed for those cells alone. */
export function valuesAt(machine: Machine, node: Node, cells: CellList): Float64Array {
  const { i, j } = cells;
  const filled = (value: number): Float64Array => new Float64Array(i.length).fill(value);
  const folded = (start: Float64Array, args: readonly Node[], operation: string): Float64Array =>
    args
      .map((arg) => valuesAt(machine, arg, cells))
      .reduce((a, b) => a.map((value, cell) => operations[operation](value, b[cell])), start);
  if (isScalar(node)) return filled(machine.number(node));
  if (node.kind === 'ones') return filled(1);
  if (node.kind === 'transpose') return valuesAt(machine, node.args[0], { i: j, j: i });
  if (node.kind === 'matmul') return chainAt(machine, node.args, cells);
  if (node.kind === 'add') return folded(filled(0), node.args, 'add');
  if (node.kind === 'multiply') return folded(filled(node.coefficient), node.args, 'multiply');
  if (node.kind === 'power') return valuesAt(machine, node.args[0], cells).map((value) => value ** node.exponent);
  if (node.kind === 'entrywise') {
    const first = valuesAt(machine, node.args[0], cells);
    return node.args.length > 1
      ? folded(first, node.args.slice(1), node.operation)
      : first.map(operations[node.operation]);
  }
  const matrix = node.kind === 'data' ? machine.bindings.constant(node) : machine.matrix(node);
  return Float64Array.from(i, (row, cell) => matrix.get(row, j[cell]));
}
