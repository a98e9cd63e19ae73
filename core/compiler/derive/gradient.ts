import { PartwiseError } from '../../base/errors.js';
import { operations } from '../../numeric/kernels/operations.js';
import {
  add,
  addAll,
  bodyOf,
  chainOf,
  columnSums,
  constant,
  diag,
  diagonalOf,
  divide,
  entrywise,
  freeVariable,
  identity,
  kronecker,
  matmul,
  multiply,
  power,
  reshape,
  rowSums,
  scale,
  scaleOf,
  substitute,
  subtract,
  summandsOf,
  sumTo,
  transpose,
} from '../language/algebra/index.js';
import { productDimension, transposedDims } from '../language/dimensions.js';
import { masksOf } from '../language/missing.js';
import {
  depends,
  descendants,
  dispatch,
  forKinds,
  type Node,
  type NodeOf,
  OPAQUE,
  type Rules,
} from '../language/node.js';
import { show } from '../language/print/print.js';

const arithmetic = { constant, add, subtract, multiply, divide, power, entrywise };

function partialDerivative(result: NodeOf<'entrywise'>, index: number): Node {
  const [a, b] = result.args;
  return operations[result.operation].derivatives[index]({ ...arithmetic, a, b, result });
}

function notDifferentiable(node: Node): never {
  throw new PartwiseError('solver', `${show(node)} has no gradient. Give its atom a formula or a gradient.`);
}

/** With the adjoint as a sum of products UᵀV, the other factor is applied to U and the shared axis is summed over. */
function kroneckerAdjoint(node: NodeOf<'kronecker'>, adjoint: Node, index: number): Node {
  const [A, B] = node.args;
  const [[a, c], [b, d]] = [A.dims, B.dims];
  const parts = summandsOf(adjoint).map((summand) => {
    const chain = chainOf(bodyOf(summand));
    const [U, V] =
      chain.length > 1 ? [transpose(chain[0]), matmul(...chain.slice(1))] : [identity(node.dims[0]), chain[0]];
    const rows = productDimension(U.dims[0], index === 1 ? c : d);
    const [left, right] =
      index === 1
        ? [reshape(matmul(U, kronecker(A, identity(b))), [rows, b]), reshape(V, [rows, d])]
        : [reshape(matmul(U, kronecker(identity(a), B)), [rows, a], [a, d]), reshape(V, [rows, c], [c, d])];
    return multiply(scaleOf(summand), matmul(transpose(left), right));
  });
  return addAll(parts, node.args[index].dims);
}

/** An atom that is differentiated as a whole, not through its formula. */
const isDifferentiatedWhole = ({ rules, args }: NodeOf<'atom'>): boolean =>
  rules.numeric ||
  rules.sealed ||
  (rules.majorizer !== undefined && args.slice(1).every((arg) => arg.variables.size === 0));

/** A majorizer has its atom's gradient at the point of contact, and usually in a simpler form. */
function atomGradient(node: NodeOf<'atom'>, index: number): Node {
  const { rules, args } = node;
  if (rules.numeric || !rules.majorizer) return rules.gradient?.(args, index) ?? notDifferentiable(node);
  // The names enter the nodes' hashes, and through them the rounding.
  const [point, contact] = ['moving', 'at'].map((name) => freeVariable(`${name} argument`, args[0].dims));
  const atContact = new Map([point, contact].map((variable) => [variable, args[0]]));
  const majorizer = rules.majorizer(args.with(0, point), contact);
  return multiply(substitute(gradient(majorizer, point), atContact), ...masksOf(args[0]));
}

const transposedChain = (chain: readonly Node[]): Node[] => chain.map(transpose).reverse();

/** The adjoint of argument `index`, given the adjoint of the node. */
const adjointRules: Rules<Node, [adjoint: Node, index: number]> = {
  ...forKinds(OPAQUE, notDifferentiable),
  add: (_, adjoint) => adjoint,
  multiply: (node, adjoint, index) =>
    sumTo(multiply(constant(node.coefficient), adjoint, ...node.args.toSpliced(index, 1)), node.args[index].dims),
  matmul: ({ args }, adjoint, index) =>
    matmul(...transposedChain(args.slice(0, index)), adjoint, ...transposedChain(args.slice(index + 1))),
  transpose: (_, adjoint) => transpose(adjoint),
  diag: (node, adjoint) => addAll(summandsOf(adjoint).map(diagonalOf), node.args[0].dims),
  power: (node, adjoint) => multiply(constant(node.exponent), adjoint, power(node.args[0], node.exponent - 1)),
  entrywise: (node, adjoint, index) => sumTo(multiply(adjoint, partialDerivative(node, index)), node.args[index].dims),
  distances: ({ args: [a, b] }, adjoint, index) =>
    index === 0
      ? scale(2, subtract(matmul(diag(rowSums(adjoint)), a), matmul(adjoint, b)))
      : scale(2, subtract(matmul(diag(transpose(columnSums(adjoint))), b), matmul(transpose(adjoint), a))),
  kronecker: kroneckerAdjoint,
  reshape: ({ args: [arg], swap }, adjoint) =>
    swap
      ? reshape(reshape(adjoint, [arg.dims[0], productDimension(swap[1], swap[0])]), arg.dims, transposedDims(swap))
      : reshape(adjoint, arg.dims),
  atom: (node, adjoint, index) =>
    isDifferentiatedWhole(node) ? multiply(adjoint, atomGradient(node, index)) : adjoint,
};

/** The nodes that an adjoint flows to. */
function inputsOf(node: Node): readonly Node[] {
  if (node.kind !== 'atom') return node.args;
  if (node.rules.sealed && !node.rules.gradient) return [];
  return isDifferentiatedWhole(node) ? node.args : [node.rules.body(node.args)];
}

/** The gradient of a scalar by a variable, as an expression, in reverse mode. */
export function gradient(scalar: Node, variable: Node): Node {
  const path = descendants([scalar], (node) => inputsOf(node).filter((input) => depends(input, variable)));
  const contributions = new Map<Node, Node[]>([[scalar, [constant(1)]]]);
  for (const node of path.reverse()) {
    if (node === variable) continue;
    const adjoint = addAll(contributions.get(node) ?? [], node.dims);
    inputsOf(node).forEach((input, index) => {
      if (depends(input, variable))
        contributions.set(input, [...(contributions.get(input) ?? []), dispatch(adjointRules, node, adjoint, index)]);
    });
  }
  return addAll(contributions.get(variable) ?? [], variable.dims);
}
