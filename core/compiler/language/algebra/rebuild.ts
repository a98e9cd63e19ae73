import { make } from '../intern.js';
import { dispatch, forKinds, memoized, type Node, NULLARY, type Rules } from '../node.js';
import { addAll } from './add.js';
import { entrywise, largest } from './entrywise.js';
import { kronecker, reshape } from './layout.js';
import { diag, matmul } from './matmul.js';
import { multiply } from './multiply.js';
import { atom, call, distances, frozen } from './opaque.js';
import { power } from './power.js';
import { constant, ones } from './terms.js';
import { transpose } from './transpose.js';

const rules: Rules<Node, [readonly Node[]]> = {
  ...forKinds(NULLARY, (node: Node) => node),
  observed: (node, [arg]) =>
    arg.kind === 'data' && arg.traits.missing ? make({ kind: 'observed' }, node.dims, [arg]) : ones(node.dims),
  add: (node, args) => addAll(args, node.dims),
  multiply: (node, args) => multiply(constant(node.coefficient), ...args),
  matmul: (_, args) => matmul(...args),
  transpose: (_, [arg]) => transpose(arg),
  diag: (_, [arg]) => diag(arg),
  power: (node, [arg]) => power(arg, node.exponent),
  entrywise: (node, args) => entrywise(node.operation, ...args),
  largest: (_, [arg]) => largest(arg),
  distances: (_, [a, b]) => distances(a, b),
  kronecker: (_, [a, b]) => kronecker(a, b),
  reshape: (node, [arg]) => reshape(arg, node.dims, node.swap),
  sweep: ({ lower, upper, sweeps, dims }, args) => make({ kind: 'sweep', lower, upper, sweeps }, dims, args),
  atom: (node, args) => atom(node.rules, args),
  call: (node, args) => call(node.routine, node.dims, args, node.signed),
  frozen: (node, [arg]) => frozen(node.name, arg),
};

/** The same operation on other arguments of the same shapes, simplified again. */
export function rebuild(node: Node, args: readonly Node[]): Node {
  return args.every((arg, index) => arg === node.args[index]) ? node : dispatch(rules, node, args);
}

export const withArgument = (node: Node, index: number, arg: Node): Node => rebuild(node, node.args.with(index, arg));

/** A rewriting pass. Where `rule` returns nothing, the node is rebuilt from its rewritten arguments. */
export function rewriter(rule: (node: Node, rewrite: (node: Node) => Node) => Node | undefined): (node: Node) => Node {
  const rewrite: (node: Node) => Node = memoized(
    (node) => rule(node, rewrite) ?? rebuild(node, node.args.map(rewrite)),
  );
  return rewrite;
}

/** Replaces nodes everywhere. */
export const substitute = (node: Node, replacements: ReadonlyMap<Node, Node>): Node =>
  rewriter((at) => replacements.get(at))(node);

/** Replaces one node, but not under a stop-gradient (`frozen`). */
export function replace(node: Node, target: Node, replacement: Node): Node {
  return rewriter((at) => (at === target ? replacement : at.kind === 'frozen' ? at : undefined))(node);
}
