// Stable forms of formulas with exponentials: softplus, the sigmoid, log-sum-exp, softmax and what is built from them.
// Under a logarithm, a root or a quotient, a value is carried as m ⊙ exp(e), and the exponents are added up first.

import {
  atom,
  baseOf,
  broadcast,
  broadcastFactorsOf,
  constant,
  matmul,
  multiply,
  rebuild,
} from '../../language/algebra/index.js';
import { type Dims, UNIT } from '../../language/dimensions.js';
import { type AtomRules, isZero, memoized, type Node, type NodeOf } from '../../language/node.js';
import { isPlainFormula } from '../atoms.js';
import { isExp, isExponential, regrouped } from './chains.js';
import { type Scaled, shiftAlong } from './functions.js';
import {
  logOfScaled,
  powerOfScaled,
  productOfScaled,
  shiftedBy,
  sumOfScaled,
  unscaled,
  valueOfScaled,
} from './scaled.js';

const hasExp: (node: Node) => boolean = memoized(
  (node) =>
    isExp(node) ||
    node.args.some(hasExp) ||
    (node.kind === 'atom' && !node.rules.sealed && hasExp(node.rules.body(node.args))),
);

const scaledProduct = (factors: readonly Node[]): Scaled => productOfScaled(factors.map(scaled));

/** A chain with one exponential factor, whose exponent is shifted along the axes that the chain sums over. */
function scaledChain(node: Node): Scaled {
  const { coefficient, factors } = broadcastFactorsOf(node);
  if (!factors.includes(node)) return scaledProduct([constant(coefficient), ...factors]);
  const groups = regrouped(node.args, () => true);
  const at = groups.findIndex((group) => group.some(isExponential));
  if (at !== groups.findLastIndex((group) => group.some(isExponential))) return unscaled(stabilize(node));
  const [core, { dims }] = [scaledProduct(groups[at]), node.args[at]];
  const kept: Dims = [at === 0 ? dims[0] : UNIT, at === groups.length - 1 ? dims[1] : UNIT];
  const shift = isZero(core.exponent) ? constant(0) : shiftAlong(core, dims, kept);
  const chain = groups.map((group, index) =>
    index === at ? broadcast(shiftedBy(core, shift), dims) : stabilize(group[0]),
  );
  return { mantissa: matmul(...chain), exponent: shift };
}

const scaled: (node: Node) => Scaled = memoized((node) => {
  if (!isExponential(node) || node.kind === 'diag') return unscaled(stabilize(node));
  if (node.kind === 'add') return sumOfScaled(node.args.map(scaled));
  if (node.kind === 'multiply') return scaledProduct([constant(node.coefficient), ...node.args]);
  if (node.kind === 'power') return powerOfScaled(scaled(node.args[0]), node.exponent);
  if (node.kind === 'matmul') return scaledChain(node);
  return { mantissa: constant(1), exponent: stabilize(node.args[0]) };
});

/** A quotient by an exponential is taken as a whole. Otherwise only the exponentials themselves are merged. */
function stableProduct(factors: readonly Node[]): Node {
  const exponentials = factors.filter(isExponential);
  const isQuotient = exponentials.some((factor) => baseOf(factor)[1] < 0);
  const merged = isQuotient ? exponentials : exponentials.filter((factor) => isExp(baseOf(factor)[0]));
  if (merged.length < 2) return multiply(...factors.map(stabilize));
  return multiply(
    valueOfScaled(scaledProduct(merged)),
    ...factors.filter((factor) => !merged.includes(factor)).map(stabilize),
  );
}

const flattened = (factor: Node): readonly Node[] =>
  factor.kind === 'multiply' && factor.coefficient === 1 ? factor.args : [factor];

const stableRules = new WeakMap<AtomRules, AtomRules>();

/** The atom keeps its name, its arguments and its facts, and gets the stable form of its formula. */
function stableAtom(node: NodeOf<'atom'>): Node {
  const { rules, args } = node;
  const body = rules.body(args);
  if (stableRules.get(rules) === rules || stabilize(body) === body) return node;
  const stable = stableRules.get(rules) ?? { ...rules, body: (own: readonly Node[]) => stabilize(rules.body(own)) };
  stableRules.set(rules, stable).set(stable, stable);
  return atom(stable, args);
}

function stableForm(node: Node): Node | undefined {
  const [first] = node.args;
  if (node.kind === 'atom') return isPlainFormula(node.rules) ? stableAtom(node) : undefined;
  if (!node.args.some(isExponential)) return undefined;
  if (node.kind === 'multiply') return multiply(constant(node.coefficient), stableProduct(node.args));
  if (node.kind === 'matmul') {
    const groups = regrouped(node.args, isExponential);
    return matmul(...groups.map((group, at) => broadcast(stableProduct(group.flatMap(flattened)), node.args[at].dims)));
  }
  if (node.kind === 'power') return isExp(first) || node.exponent < 1 ? valueOfScaled(scaled(node)) : undefined;
  if (node.kind !== 'entrywise' || (node.operation !== 'log' && node.operation !== 'log1p')) return undefined;
  const argument = node.operation === 'log' ? scaled(first) : sumOfScaled([unscaled(constant(1)), scaled(first)]);
  return isZero(argument.exponent) ? undefined : logOfScaled(argument);
}

/** The same function, in a form whose value and gradient overflow only where they are themselves out of range. */
export const stabilize: (node: Node) => Node = memoized((node) => {
  if (!hasExp(node)) return node;
  const stable = stableForm(node);
  return stable ? broadcast(stable, node.dims) : rebuild(node, node.args.map(stabilize));
});
