import { transposedDims } from '../dimensions.js';
import { make } from '../intern.js';
import { dispatch, forKinds, isScalar, memoized, type Node, type Rules } from '../node.js';
import { addAll } from './add.js';
import { entrywise } from './entrywise.js';
import { kronecker } from './layout.js';
import { matmul } from './matmul.js';
import { multiply } from './multiply.js';
import { power } from './power.js';
import { constant, ones, shift } from './terms.js';

const marked = (node: Node): Node => make({ kind: 'transpose' }, transposedDims(node.dims), [node]);
const transposedArgs = (node: Node): Node[] => node.args.map(transpose);

const rules: Rules<Node> = {
  data: (node) => (node.traits.symmetric ? node : marked(node)),
  ...forKinds(['observed', 'frozen'], (node: Node) => (transpose(node.args[0]) === node.args[0] ? node : marked(node))),
  atom: (node) => {
    const body = node.rules.body(node.args);
    return transpose(body) === body || (node.rules.semidefinite && node.args.every((arg) => transpose(arg) === arg))
      ? node
      : marked(node);
  },
  call: (node) => (node.routine.symmetric ? node : marked(node)),
  ...forKinds(['variable', 'parameter', 'state', 'largest', 'reshape', 'sweep'], marked),
  transpose: (node) => node.args[0],
  diag: (node) => node,
  ones: (node) => ones(transposedDims(node.dims)),
  shift: (node) => shift(transposedDims(node.dims), -node.offset),
  add: (node) => addAll(transposedArgs(node)),
  multiply: (node) => multiply(constant(node.coefficient), ...transposedArgs(node)),
  matmul: (node) => matmul(...transposedArgs(node).reverse()),
  power: (node) => power(transpose(node.args[0]), node.exponent),
  entrywise: (node) => entrywise(node.operation, ...transposedArgs(node)),
  distances: (node) => make({ kind: 'distances' }, transposedDims(node.dims), [node.args[1], node.args[0]]),
  kronecker: (node) => kronecker(transpose(node.args[0]), transpose(node.args[1])),
};

const transposed = memoized((node) => (isScalar(node) ? node : dispatch(rules, node)));

/** The transpose, pushed down to the leaves. */
export function transpose(node: Node): Node {
  return transposed(node);
}

/** The node under a transpose, or the node itself. */
export const untransposed = (node: Node): Node => (node.kind === 'transpose' ? node.args[0] : node);
