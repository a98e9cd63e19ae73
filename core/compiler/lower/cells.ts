import {
  baseOf,
  constant,
  distancesAsProducts,
  factorsOf,
  identity,
  power,
  scale,
  subtract,
  termOf,
  transpose,
  untransposed,
} from '../language/algebra/index.js';
import { UNIT } from '../language/dimensions.js';
import { isScalar, type Node } from '../language/node.js';
import { cell } from './fuse.js';
import type { Lowering } from './lowering.js';
import type { Op, Program, Sparsity } from './ops.js';

/** Whole powers become products and halves become roots, since a general power costs as much as 20 divisions. */
function raise(program: Program, base: Op, exponent: number): Op {
  if (exponent === 1) return base;
  if (exponent < 0) return cell(program, 'divide', program.number(1), raise(program, base, -exponent));
  if (Number.isInteger(exponent)) {
    const half = raise(program, base, Math.floor(exponent / 2));
    const even = cell(program, 'multiply', half, half);
    return exponent % 2 === 0 ? even : cell(program, 'multiply', even, base);
  }
  if (!Number.isInteger(4 * exponent)) return cell(program, 'power', base, program.number(exponent));
  return raise(program, cell(program, 'sqrt', base), 2 * exponent);
}

/** The matrix is a scaling of rows or columns of another one, or an outer product. */
export const isScaling = (node: Node): boolean =>
  node.kind === 'diag' ||
  (node.kind === 'matmul' && !isScalar(node) && !factorsOf([node], node.dims).cores.includes(node));

function product(lowering: Lowering, node: Node, on?: Sparsity): Op {
  const { program } = lowering;
  const { coefficient, scalars, left, right, cores } = factorsOf([node], node.dims);
  const fold = (start: Op | undefined, factors: readonly Node[]): Op | undefined => {
    const above = factors.filter((factor) => baseOf(factor)[1] > 0).map((factor) => lowering.cells(factor, on));
    const below = factors
      .filter((factor) => baseOf(factor)[1] < 0)
      .map((factor) => lowering.cells(power(factor, -1), on));
    const all = start ? [start, ...above] : above;
    if (all.length + below.length === 0) return undefined;
    const numerator = all.length > 0 ? all.reduce((a, b) => cell(program, 'multiply', a, b)) : program.number(1);
    return below.reduce((a, b) => cell(program, 'divide', a, b), numerator);
  };
  const weight = fold(coefficient === 1 ? undefined : program.number(coefficient), scalars);
  const matrix = fold(undefined, [...cores, ...left, ...right.map(transpose)]);
  return weight && matrix ? cell(program, 'multiply', weight, matrix) : (weight ?? matrix ?? program.number(1));
}

function sum(lowering: Lowering, node: Node, on?: Sparsity): Op {
  const [first, ...others] = node.args;
  const addTerm = (total: Op, term: Node): Op =>
    termOf(term).coefficient < 0
      ? cell(lowering.program, 'subtract', total, lowering.cells(scale(-1, term), on))
      : cell(lowering.program, 'add', total, lowering.cells(term, on));
  return others.reduce(addTerm, lowering.cells(first, on));
}

/** The values on a sparse pattern of a node that is not entrywise itself. */
function sample(lowering: Lowering, node: Node, sparsity: Sparsity): Op {
  const { program, layout } = lowering;
  const shape = layout.shapeOn(sparsity);
  const own = layout.sparsityOf(node);
  if (own) {
    const isMask = untransposed(node).kind !== 'data';
    return isMask && own.source === sparsity.source
      ? program.number(1)
      : program.emit({ kind: 'stored', source: node, sparsity }, [], shape);
  }
  const rowsAgainst = (a: Node, b: Node, measure: 'dot' | 'distance'): Op =>
    program.emit({ kind: 'sampledProduct', sparsity, measure }, [lowering.oriented(a), lowering.oriented(b)], shape);
  if (node.kind === 'distances' && !node.dims.includes(UNIT))
    return rowsAgainst(node.args[0], node.args[1], 'distance');
  if (node.kind !== 'matmul' || node.dims.includes(UNIT))
    return program.emit({ kind: 'gather', sparsity }, [lowering.oriented(node)], shape);
  const [left, right] = lowering.products.halves(node);
  return rowsAgainst(left, transpose(right), 'dot');
}

/** A node as pending entrywise operations: over its whole shape, or only `on` a sparse pattern. */
export function lowerCells(lowering: Lowering, node: Node, on?: Sparsity): Op {
  const { program } = lowering;
  if (node.kind === 'ones') return program.number(1);
  if (on && node.dims.includes(UNIT)) return sample(lowering, node, on);
  if (node.kind === 'multiply' || isScaling(node)) return product(lowering, node, on);
  const collected = node.kind === 'add' && !on ? lowering.collect(node) : undefined;
  if (node.kind === 'add') return collected ? lowering.cells(collected) : sum(lowering, node, on);
  if (node.kind === 'power') return raise(program, lowering.cells(node.args[0], on), node.exponent);
  if (node.kind === 'entrywise')
    return cell(program, node.operation, ...node.args.map((arg) => lowering.cells(arg, on)));
  if (on) return sample(lowering, node, on);
  if (node.kind === 'distances') {
    // Rounding in the expansion must not make a distance negative, nor part a row from itself.
    const rounded = cell(program, 'maximum', lowering.cells(distancesAsProducts(node)), program.number(0));
    return node.args[0] === node.args[1]
      ? cell(program, 'multiply', rounded, lowering.cells(subtract(constant(1), identity(node.dims[0]))))
      : rounded;
  }
  const distributed = node.kind === 'matmul' ? lowering.distribution.distribute(node) : undefined;
  if (distributed) return lowering.cells(distributed);
  return isScalar(node) ? lowering.scalarPrimitive(node) : lowering.oriented(node);
}
